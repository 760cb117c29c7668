"""VARI-METRIC: pipelines, expected backorders and marginal analysis. No search and no files.

Start at `vari_metric`. From the bottom up:

    pipelines       the mean of each pipeline, from rates, repair levels and times
    moments         how pipelines are added up and shared out
    shelves         one part at one site: `backorders` and `loss_functions` for single units, `lots` for lots
    echelons        one part over the network; `stocking` chooses its stock, by `depot_search` and `descent`
    indentures      LRUs and the SRUs inside them
    marginal        the order in which to add the units of a plan
    alternatives    a part of a plan at another level, price or failure rate
    one_site        exact formulas for a part without inner parts at a site that is alone

Sources:
    Axsäter, Inventory Control, 3rd edition, 2015.
    Graves, A multi-echelon inventory model for a repairable item with one-for-one replenishment, 1985.
    Muckstadt, Analysis and Algorithms for Service Parts Supply Chains, 2005.
    Sherbrooke, VARI-METRIC: improved approximations for multi-indenture, multi-echelon availability models, 1986.
    Sherbrooke, Optimal Inventory Modeling of Systems, 2nd edition, 2004.
"""

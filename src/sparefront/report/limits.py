"""What the model leaves out, of the things that could matter in a study."""

from sparefront.model.study import Study
from sparefront.report.wording import has_repairs, is_a_store


def limits(study: Study) -> list[str]:
    """One sentence each. Those that the study's operations lift, or that it has no occasion for, are left out."""
    policies, has_machines, has_tempo = study.policies, not is_a_store(study), study.tempo is not None
    sentences = {
        "Each failure takes one more machine out of service, and machines that are down go on failing. "
        "Low availabilities are therefore pessimistic.": has_machines and "finite fleet" not in policies,
        "Failures come at random: nothing wears out, and nothing is replaced on a schedule.": True,
        "Use is steady over the horizon: there is no season and no surge.": not has_tempo,
        "A base gets parts only from its supplier, and borrows from no other base.": (
            len(study.network.bases) > 1 and "loans" not in policies
        ),
        "No machine is robbed for parts.": has_machines and "cannibalisation" not in policies,
        "A machine needs every one of its parts: there is no redundancy.": (
            has_machines and "redundancy" not in policies and (study.criticality == 1).all()
        ),
        "Repairs never queue for people or benches.": has_repairs(study) and "shops" not in policies,
        "Every time in the tables is fixed, and no delivery is late.": "random times" not in policies,
        "The intervals show the noise of the simulation alone. "
        "They say nothing of errors in the rates, times or prices.": True,
    }
    return [sentence for sentence, applies in sentences.items() if applies]

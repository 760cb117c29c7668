"""Reading what the page shows. The fixture `visit` opens one."""


def cells(page, within):
    """The text of the tables' rows."""
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.eval_on_selector_all(f"{within} tbody tr", script)


def bars(page, within):
    """Each bar's value, by its label."""
    script = "rows => rows.map(row => [row.firstChild.textContent, Number(row.dataset.value)])"
    return dict(page.eval_on_selector_all(f"{within} .bars > div", script))


def saved(page, within, form, folder):
    """The file that a list's button saves, as "csv" or "xlsx"."""
    with page.expect_download() as download:
        page.click(f"{within} [data-save={form}]")
    download.value.save_as(folder / download.value.suggested_filename)
    return folder / download.value.suggested_filename

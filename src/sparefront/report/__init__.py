"""Results for people: figures, the page and the workbook."""

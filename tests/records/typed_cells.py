"""What a record's rows hold."""


def cells(record, item="voltage", kind="point"):
    return [row.cells for row in record.rows.filter(item=item, kind=kind).order_by("number")]

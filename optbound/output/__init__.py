"""Results for people: text, HTML, tables, charts and reports, all made from a result's JSON form."""

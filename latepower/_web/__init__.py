"""The calculator page. It holds no formula and no rule: every answer comes from `latepower.plan`.

    layout      says which fields the form has, and which switch reveals each
    form        writes that form as HTML, from the keyword declarations
    query       reads the form's text into arguments, and writes arguments as a link or a command
    calculator  answers one query with all that the page shows
    document    joins the form and the files of `page` into one HTML document
    server      serves that document, and answers its queries
    export      packs it with the library and Pyodide, so that it answers its own

The browser runs `page/main.js`.
"""

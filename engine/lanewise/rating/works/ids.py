"""How the ids begin of the projects that rating adds to a study's own."""

NEW = "new-"  # for links that have turned high stress
CHILDS = "lts2-"  # for links of stress 2, which stop riders such as children
CONTRAFLOWS = "contraflow-"  # for calm one-way streets

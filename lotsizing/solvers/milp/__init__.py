"""The model as a mixed-integer program: written in PuLP, solved by HiGHS."""

"""Formulas as authors type them, against the spelling of Excel's files."""

import pytest
from xlsxwriter import worksheet

from ilfkit.documents.formats.excel.syntax import needs_arrays, spelled


@pytest.mark.parametrize(
    ("typed", "in_file"),
    [
        ("NORM.S.DIST({z},TRUE)", "_xlfn.NORM.S.DIST({z},TRUE)"),
        ("= norm.s.dist (1, TRUE) + exp(1e-3)", "_xlfn.NORM.S.DIST(1,TRUE)+EXP(1e-3)"),
        ("_xlfn.GAMMA(2)*GAMMA.DIST(1,2,3,TRUE)", "_xlfn.GAMMA(2)*_xlfn.GAMMA.DIST(1,2,3,TRUE)"),
        ("T.DIST(1,2,TRUE)+BETADIST(1,2,3)+SORT({a})", "_xlfn.T.DIST(1,2,TRUE)+BETADIST(1,2,3)+_xlfn._xlws.SORT({a})"),
        ("_xlfn.FUTURE(1)", "_xlfn.FUTURE(1)"),
        ('IF({a}=1,"LET(x, ""SORT("")","")', 'IF({a}=1,"LET(x, ""SORT("")","")'),
        ('LET(x, {x}, e, 1e3, X*e&"x")', '_xlfn.LET(_xlpm.x,{x},_xlpm.e,1e3,_xlpm.x*_xlpm.e&"x")'),
        ("_xlfn.LET(_xlpm.x,1,x+_xlpm.x)", "_xlfn.LET(_xlpm.x,1,_xlpm.x+_xlpm.x)"),
        ("LET(max,MAX(1,2),on,TRUE,max)", "_xlfn.LET(_xlpm.max,MAX(1,2),_xlpm.on,TRUE,_xlpm.max)"),
        ("LET(a,{1,2},b,3,a)", "_xlfn.LET(_xlpm.a,{1,2},_xlpm.b,3,_xlpm.a)"),
        ("LET(d1,2,d1)", "_xlfn.LET(_xlpm.d1_,2,_xlpm.d1_)"),
        ("LAMBDA(a,b,a*b)(2,3)", "_xlfn.LAMBDA(_xlpm.a,_xlpm.b,_xlpm.a*_xlpm.b)(2,3)"),
        ("LET(f,LAMBDA(x,x),f(2))", "_xlfn.LET(_xlpm.f,_xlfn.LAMBDA(_xlpm.x,_xlpm.x),_xlpm.f(2))"),
        ("1 000", "1 000"),
    ],
)
def test_spelling(typed, in_file):
    assert spelled(typed).text == in_file


def test_every_function_that_xlsxwriter_would_prefix_is_prefixed():
    if not hasattr(worksheet, "FUTURE_FUNCTIONS"):
        pytest.skip("this XlsxWriter has no list of them")
    assert [name for name in worksheet.FUTURE_FUNCTIONS if not spelled(f"{name}(1)").text.startswith("_xlfn.")] == []


@pytest.mark.parametrize(
    ("formula", "needed"),
    [
        ("SUM($A$1:$A$3)*$B$1", False),
        ("SUMPRODUCT(2*($A$1:$A$3+1),'Exhibit 2'!$B$1:$B$3)", False),
        ("SUM($A$1:$A$3*2)", True),
        ("SUM(2*($A$1:$A$3))", True),
        ("SUMPRODUCT(IF($A$1:$A$3>1,1,0))", True),
    ],
)
def test_which_formulas_need_arrays(formula, needed):
    assert needs_arrays(formula) == needed

"""Tables that are refused, and the options that then settle them. ` / ` ends a line."""

# A case reads best on one line.
# ruff: noqa: E501

import gzip
import re

import pandas as pd
import pytest
from data.laboratory import cells_of, quietly
from data.test_layouts import BOTH, FILE, LONG, ONE, OTHER, PAIRS, POOLED, TWO_DRUGS, A, B, rows

from wildtype._base.errors import InputError

SPECIES = "species,genotype,rate / " + rows("E. coli,{g},{a} / K. oxytoca,{g},{b}")
LETTERS = "genotype,rate / " + rows("{g},{a}", ["AF", "AL", "VF", "VL"])

SETTLED = {
    "an index that may be genotypes": (",AMP / " + rows("{g},{a}", "0123"), {"genotype_column": "A"}, {"AMP": ONE}),
    "points that may group thousands": ("genotype;AMP / 00;947 / 01;1.328 / 10;2.100 / 11;512", {"decimal": ","}, {"AMP": [[947], [1328], [2100], [512]]}),
    "species, by choice": (SPECIES, {"select": {"species": "e. coli"}}, FILE),
    "species, by pooling": (SPECIES, {"pool": "species"}, POOLED),
    "species, as drugs": (SPECIES, {"drug_column": "species"}, {"E. coli": ONE, "K. oxytoca": OTHER}),
    "species, under Sample": (SPECIES.replace("species", "Sample"), {"select": "sample=E. coli"}, FILE),
    "an unknown factor": ("genotype,AMP,heat / " + rows("{g},{a},30 / {g},{b},37"), {"select": "heat=30.0"}, {"AMP": ONE}),
    "a factor beside genotype columns": (f"drug,host,00,01,10,11 / AMP,K12,{A} / AMP,B,{B}", {"select": "host=B"}, {"AMP": OTHER}),
    "a factor with replicates numbered on": ("host,rep,genotype,rate / " + rows("K12,1,{g},{a} / B,2,{g},{b}"), {"select": "host=K12"}, FILE),
    "a second column that could be the drug": ("drug,condition,genotype,rate / " + rows("AMP,hot,{g},{a} / AMP,cold,{g},{b}"), {"drug_column": ["drug", "condition"]}, {"AMP hot": ONE, "AMP cold": OTHER}),
    "many doses under an unknown name": ("drug,level,genotype,rate / " + " / ".join(rows(f"AMP,{n}.5,{{g}},{{a}}") for n in range(70)), {"select": "level=3.5"}, {"AMP": ONE}),
    "numbers that label rows": (f",00,01,10,11 / 4,{A} / 16,{B}", {"drug_column": "A"}, {"4": ONE, "16": OTHER}),
    "headings between rows": (f"00,01,10,11 / AMP / {A} / CTX / {B}", {"drug_column": "section"}, TWO_DRUGS),
    "untitled tables in turn": (f"00,01,10,11 / {A} /  / 00,01,10,11 / {B}", {"pool": "section"}, POOLED),
    "no wild type": (LETTERS, {"wild_type": "af"}, FILE),
    "a missing genotype": ("genotype,rate / 00,0.1 / 01,0.2 / 11,0.4", {"inviable": "10"}, {"rates": [[0.1], [0.2], [], [0.4]]}),
    "no header": (PAIRS, {"header": "genotype,AMP,CTX"}, TWO_DRUGS),
    "two measures": (f"genotype,fitness,growth rate / {PAIRS}", {"rate_column": "fitness"}, FILE),
    "a measure or a drug": (f"genotype,fitness,AMP / {PAIRS}", {"rate_column": "*"}, {"fitness": ONE, "AMP": OTHER}),
    "unknown columns beside a drug": ("drug,genotype,Mon,Tue / " + rows("AMP,{g},{a},{b}"), {"replicate_columns": "Mon,Tue"}, {"AMP": BOTH}),
    "1 and 2 as replicates": (f"genotype,AMP_1,AMP_2 / {PAIRS}", {"replicate_columns": "*"}, {"AMP": BOTH}),
    "1 and 2 as doses": (f"genotype,AMP_1,AMP_2 / {PAIRS}", {"rate_column": "*"}, {"AMP_1": ONE, "AMP_2": OTHER}),
    "SD as a drug": ("genotype,AMP,CTX,SD / " + rows("{g},{a},{b},{a}"), {"rate_column": "*"}, TWO_DRUGS | {"SD": ONE}),
    "a label written once": ("drug,genotype,rate / AMP,00,0.1 / ,01,0.2 / ,10,0.3 / ,11,0.4", {"fill_down": True}, {"AMP": ONE}),
    "a name written once": (f"genotype,AMP, / {PAIRS}", {"fill_down": True}, {"AMP": BOTH}),
    "numbers with no name": (f"genotype,AMP, / {PAIRS}", {"ignore": "C"}, {"AMP": ONE}),
    "thousands or decimals": ('genotype,rate / 00,"1,100" / 01,"1,200" / 10,"1,300" / 11,900', {"decimal": "."}, {"rates": [[1100], [1200], [1300], [900]]}),
}  # fmt: skip


@pytest.mark.parametrize(("text", "keywords", "expected"), SETTLED.values(), ids=SETTLED)
def test_the_option_that_a_refusal_names_settles_it(reads, text, keywords, expected):
    [option] = keywords
    with pytest.raises(InputError, match="--" + option.replace("_", "-")):
        reads(text)
    rates = reads(text, **keywords)
    assert cells_of(rates) == expected
    assert reads(text, **rates.source.options).sha256 == rates.sha256


EIGHT = [format(index, "03b") for index in range(8)]
LOCI = "a,b,c,AMP / " + " / ".join(",".join(bits) + ",0.5" for bits in EIGHT)

REFUSED = {
    "text": (f"{LONG} / AMP,00,dead", "row 6, column C: the rate 'dead' is not a number"),
    "a bound": (f"{LONG} / AMP,00,<0.1", "row 6, column C"),
    "an underscore": (f"{LONG} / AMP,00,1_0", "'1_0' is not a number"),
    "infinity": (f"{LONG} / AMP,00,-inf", "row 6, column C: the rate '-inf' is not a finite"),
    "overflow": (f"{LONG} / AMP,00,1e999", "not a finite number"),
    "text in the last row": ("genotype,rate / WT,1 / a,2 / b,3 / a+b,4 / a+b,dead", "row 6, column B"),
    "a drug of mostly text": ("genotype,AMP,CTX / 00,0.1,0.5 / 01,0.2,dead / 10,0.3,dead / 11,0.4,dead", "row 3, column C"),
    "text under a genotype": (f"00,01,10,11 / {A} / 0.5,x,0.7,0.8", "row 3, column B"),
    "only text under a genotype": ("drug,00,01,10,11 / AMP,0.1,dead,0.3,0.4", "row 2, column C"),
    "commas as both marks": ("drug,genotype,rate / AMP,00,0,1 / AMP,01,0,2 / AMP,10,1,3 / AMP,11,0,4", "column D: .*semicolons"),
    "a negative SD": ("genotype,mean,sd / " + rows("{g},{a},-{b}"), "row 2, column C: a spread"),
    "a short bit string": ("genotype,rate / " + " / ".join(f"{g},1" for g in [*EIGHT, "01"]), "row 10, column A: the genotype '01' has 2 digits"),
    "a long bit string": (f"{LONG} / AMP,110,0.5", "row 6, column B: the genotype '110' has 3 digits"),
    "a stray digit": (f"{LONG} / AMP,12,0.5", "row 6, column B: the genotype '12' is not a bit string"),
    "a stray state": (f"{LOCI} / 0,2,1,0.5", "row 10, column B: the locus 'b' is '2'"),
    "a blank state": (f"{LOCI} / 0,,1,0.5", "row 10, column B: the locus 'b' is ''"),
    "three states": ("a,b,AMP / " + " / ".join(f"{a},{b},0.5" for a in "01" for b in "012"), "'b'"),
    "numbered from one": ("genotype,rate / " + rows("{g},{a}", "1234"), "numbered from 1 to 4"),
    "names only": ("strain,rate / " + rows("{g},{a}", ["TEM-1", "TEM-17", "TEM-19", "TEM-15"]), "do not say which mutations"),
    "no labels": (f"{A} / {B}", "Label each genotype with"),
    "no labels under drugs": (f"AMP,CTX,CAZ,FEP / {A} / {B}", "Label each genotype with"),
    "a blank genotype": (f"{LONG} / AMP,,0.5 / AMP,00,0.5", "row 6, column B: these rates have no genotype"),
    "missing under one drug": (f"{LONG} / CTX,00,0.5 / CTX,11,0.5", "no rate for 01, 10 under 'CTX'"),
    "missing, as the file spells it": ("genotype,rate / WT,1 / M69L,2 / M69L+E104K,3", "no rate for E104K"),
    "a slip in a drug": (f"{LONG} / AMP.,00,0.5", r"'AMP\.' has rates only for 00. Is it a slip for 'AMP'"),
    "the only rate is NA": (LONG.replace("0.2", "NA"), "no rate for 01 .* row 3, column C"),
    "an empty drug column": (LONG.replace("AMP", ""), "no row has a drug"),
    "bounds under a drug": ("genotype,AMP,CTX / " + rows("{g},{a},<{b}"), "row 2, column C"),
    "units in every cell": ("genotype,AMP / " + rows("{g},{a}/h"), "row 2, column B: the rate '0.1/h' is not a number"),
    "rates above the header": (f"{rows('AMP,{g},{b}')} / {LONG}", "row 1: there are rows of numbers above"),
    "a drug with no rates": ("genotype,AMP,CTX / " + rows("{g},{a},NA"), "'CTX' has no rates"),
    "tables side by side": ("genotype,rate,,genotype,rate / 00,1,,11,2 / 01,1,,10,2 / 10,1,,01,2 / 11,1,,00,2", "side by side"),
    "a second table in another order": (f"00,01,10,11 / {A} / 11,10,01,00 / {B}", "row 3: a second table"),
    "a gap among spaces": ("genotype AMP CTX / 00 1 2 / 01 1 2 / 10   2 / 11 1 2", "row 4"),
    "an open quote": (f'drug,genotype,rate,note / AMP,00,0.1,"odd / AMP,00,0.5, / {rows("AMP,{g},{a},")}', "row 2 opens a quotation"),
    "only controls": (f"00C,01C,10C,11C / {A}", "only controls"),
    "only a header": ("drug,genotype,growth_rate", "no rates below"),
    "nothing": ("", "is empty"),
    "a web page": ("<!DOCTYPE html><html></html>", "web page"),
}  # fmt: skip


@pytest.mark.parametrize(("text", "message"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_the_cause_and_the_place(reads, text, message):
    with pytest.raises(InputError, match=message):
        reads(text)


LISTS = ["{a};{b};{a}", "{a}; {b}; NA", "{a} {b}", "{a}|{b}", '"[{a}, {b}]"', '"c({a}, {b})"']  # fmt: skip


@pytest.mark.parametrize("cell", [*LISTS, '"{a},{b}"'])
@pytest.mark.parametrize("header", ["genotype,AMP", "genotype,rate"])
def test_replicates_in_one_cell_are_named_as_the_cause(reads, header, cell):
    with pytest.raises(InputError, match=r"row 2, column B: .* is several numbers. Give each"):
        reads(f"{header} / " + rows("{g}," + cell))


@pytest.mark.parametrize("cell", [*LISTS, "{b}/h", "{a}-{b}"])
def test_a_drug_that_cannot_be_read_is_not_dropped_in_silence(reads, cell):
    text = "genotype,AMP,CTX / " + rows("{g},{a}," + cell)
    [warning] = (each for each in reads(text).source.warnings if "'CTX' were not used" in each)
    assert "row 2, column C" in warning
    assert not any("CTX" in each for each in reads(text, ignore="CTX").source.warnings)


def test_a_label_that_begins_with_a_number_is_no_lost_drug(reads):
    rates = reads("genotype,AMP,sugar / " + rows("{g},{a},0.2% glucose"))
    assert cells_of(rates) == {"AMP": ONE}
    assert not any("sugar" in each for each in rates.source.warnings)


def test_a_separator_that_the_title_lacks_is_not_taken_for_a_list(reads):
    text = "Rates, June / drug, dose;genotype;rate / " + rows("AMP, 8;{g};{a}")
    assert cells_of(reads(text, drug_column="A")) == {"AMP, 8": ONE}


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"rate_column": "speed"}, "--rate-column names 'speed'.*Choose from: 'drug'"),
        ({"ignore": "speed"}, "--ignore names 'speed'"),
        ({"pool": "speed"}, "--pool names 'speed'"),
        ({"sheet": "AMP"}, "--sheet names 'AMP'"),
        ({"select": "drug=CTX"}, "no row has drug = 'CTX'. Choose from: AMP"),
        ({"select": "drug"}, "COLUMN=VALUE"),
        ({"wild_type": "11"}, "use --target"),
        ({"inviable": "111"}, "is not a genotype"),
        ({"header": "a,b"}, "gives 2 names"),
        ({"decimal": ";"}, "--decimal"),
        ({"delimiter": "ab"}, "--delimiter"),
        ({"encoding": "rot13"}, "Unknown encoding"),
        ({"encoding": "utf-32"}, "not valid utf-32"),
        ({"wildtype": "00"}, "Did you mean 'wild_type'"),
    ],
)
def test_a_wrong_option_is_not_passed_over(reads, keywords, message):
    with pytest.raises(InputError, match=message):
        reads(LONG, **keywords)


def test_files_of_the_same_drug_are_pooled_only_when_asked(saved):
    paths = [
        saved(LONG, "coli.csv"),
        saved("drug,genotype,rate / " + rows("AMP,{g},{b}"), "oxytoca.csv"),
    ]
    with pytest.raises(InputError, match=r"coli\.csv and .*oxytoca\.csv both give 00 under 'AMP'"):
        quietly(paths)
    assert cells_of(quietly(paths, pool="files")) == {"AMP": BOTH}


def test_files_that_disagree_on_the_wild_type_are_refused(saved):
    paths = [saved(f"WT,AF / {LETTERS}", "AMP.csv"), saved(f"WT,VL / {LETTERS}", "CTX.csv")]
    with pytest.raises(InputError, match="Settle it with --wild-type"):
        quietly(paths)


@pytest.mark.parametrize("data", [None, 3, [], {"AMP": [1, 2]}, pd.DataFrame([[0.1, 0.2]])])
def test_other_objects_are_refused(data):
    with pytest.raises(InputError, match=r"Give a path|nothing is read by position"):
        quietly(data)


def test_a_wrong_path_gets_a_suggestion(saved):
    path = saved(LONG)
    with pytest.raises(InputError, match=re.escape(f"Did you mean {str(path)!r}")):
        quietly(path.with_name("rate.csv"))
    with pytest.raises(InputError, match="Did you mean 'mira2017'"):
        quietly("mira2107")


@pytest.mark.parametrize(
    ("content", "message"),
    [(bytes(range(256)) * 9, "is not text"), (gzip.compress(b"drug,genotype,rate"), "Unpack it")],
    ids=["binary", "gzip"],
)
def test_files_of_other_kinds(tmp_path, content, message):
    (tmp_path / "rates.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        quietly(tmp_path / "rates.csv")


def test_folders_and_wildcards(saved, tmp_path):
    saved("{}", "result.json")
    with pytest.raises(InputError, match=r"holds no file that ends in \.csv"):
        quietly(tmp_path)
    saved(LONG, "new.csv")
    saved(LONG, "old.csv")
    assert cells_of(quietly(tmp_path, ignore="old.csv")) == {"AMP": ONE}
    assert cells_of(quietly(tmp_path / "n*.csv")) == {"AMP": ONE}


def test_a_genotype_declared_inviable_keeps_the_rates_that_it_has(reads):
    rates = reads(f"{LONG} / CTX,00,0.5", inviable="01,10,11")
    assert cells_of(rates) == {"AMP": ONE, "CTX": [[0.5], [], [], []]}
    assert "01 has rates under some drugs" in rates.source.warnings[0]
    assert reads(f"{LONG} / CTX,00,0.5", inviable="missing").sha256 == rates.sha256


def test_a_file_of_a_folder_that_cannot_be_read_is_not_dropped_in_silence(saved, tmp_path):
    saved("genotype,AMP / " + rows("{g},{a}"), "AMP.csv")
    saved("genotype,CTX / " + rows("{g},{a} {b}"), "CTX.csv")
    warnings = quietly(tmp_path).source.warnings
    assert any(re.search(r"CTX\.csv, row 2, column B: .* were not used", w) for w in warnings)

"""Tables that a problem file names, each shaped like a real file, with its right answer."""

import csv
import json
import tomllib
import warnings
from pathlib import Path

import attrs
import pytest

import selmaint as sm
from tests.helpers import faults

HEAD = """format = 1
states = ["Good", "Fair", "Poor"]
state_order = "best-first"
objective = { name = "max-reliability", level = "Fair" }
"""
SPAN = """[types.span]
transition = [[0.8, 0.15, 0.05], [0, 0.7, 0.3], [0, 0, 1]]
cost = [[0, 0, 0], [400, 0, 0], [900, "-", 0]]
"""
ASSETS = "id,type,condition\nK1,span,Fair\nK2,span,Poor\n"
ALONE = 'structure = "separate"\n'


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(assets=ASSETS, options="", top=ALONE, **others):
        text = f'{HEAD}{top}{SPAN}[tables.components]\npath = "assets.csv"\n{options}\n'
        for kind, (content, own) in others.items():
            text += f'[tables.{kind}]\npath = "{kind}.csv"\n{own}\n'
            Path(f"{kind}.csv").write_text(content)
        Path("assets.csv").write_text(assets)
        Path("site.toml").write_text(text)
        return sm.load("site.toml")

    return load


def states(problem):
    return {c.id: problem.states[c.state] for c in problem.system.components}


SEEN = "id,type,condition,seen\nK1,span,Good,{}\nK1,span,Fair,{}\nK2,span,Poor,\n"


@pytest.mark.parametrize(
    ("assets", "options"),
    [
        ("ID,Condition\nK1,Fair\nK2,Poor", 'fill = { type = "span" }'),
        ("id,type,grade\nK1,span,60\nK2,span,59.9", "scores = { Good = 70, Fair = 60, Poor = 0 }"),
        ("id,type,grade\nK1,span,3\nK2,span,5", "scores = { Good = 1, Fair = 3, Poor = 4 }"),
        ("id,n,type,grade\nK1,1.0,span,Fair\nK2,1,span,Poor\nK2,2,,", "keep = { n = [1] }"),
        (ASSETS + "K3,span,N\nK4,span,", 'skip = { condition = ["n", ""] }'),
        ("id,type,grade,at\n'K1 ',span,Fair,'ST MARY'S, E'\n'K2',span,Poor,''", 'quote = "\'"'),
        ("List 1\n-----\n|id|type|grade|\n|---|---|---|\n|K1|span|Fair|\n|K2|span|Poor|\n----", ""),
        ("id,type,grade,note\nK1,span,Fair," + "x" * 200_000 + "\nK2,span,Poor,", ""),
        (SEEN.format("2019-03-01", "2019-11-20 14:30"), 'latest = "seen"'),
        (SEEN.format("9", "10"), 'latest = "seen"'),
        (SEEN.format("28/02/2020", "01/03/2020"), 'latest = "seen"'),
        (SEEN.format("9 Dec 2019", '"Jan 2, 2020"'), 'latest = "seen"'),
        (SEEN.format("01/03/2020", "02/01/2020"), 'latest = "seen"\ndates = "month-first"'),
        (
            SEEN.format(1, 2) + "K3,span,Fair,1\nK3,span,gone,2",
            'latest = "seen"\nskip = { condition = ["gone"] }',
        ),
    ],
    ids=range(14),
)
def test_a_register_as_it_is_kept_gives_the_clean_states(site, assets, options):
    assert states(site(assets, options)) == {"K1": "Fair", "K2": "Poor"}
    assert csv.field_size_limit() == 131_072


@pytest.mark.parametrize(
    ("assets", "options", "words"),
    [
        (SEEN.format("01/03/2020", "02/01/2020"), 'latest = "seen"', "the day or the month first"),
        (SEEN.format("2020", "2020"), 'latest = "seen"', "ties with row 2 as the latest"),
        (SEEN.format("2020", ""), 'latest = "seen"', 'the latest row of "K1" is in doubt'),
        (ASSETS, "keep = { typ = [1] }", 'did you mean "type"?'),
        (ASSETS, 'keep = { type = ["pipe"] }', 'having left out 2 rows whose "type" is not "pipe"'),
        (ASSETS, 'fill = { type = "pipe" }', "remove type from `fill`"),
        (ASSETS, "scores = { Good = 1, Fair = 3, Poor = 2 }", "must only rise, or only fall"),
        ("id,type,grade\nK1,span,-1", "scores = { Good = 7, Poor = 0 }", "under the lowest"),
        ("<html><body><table>", "", "is an HTML or XML page"),
        ('place\tref\n"Mill lane, east"\tK1', "", 'no id column among "place", "ref"'),
    ],
)
def test_what_is_in_doubt_is_refused(site, assets, options, words):
    assert words in faults(site, assets, options)[0]


def test_headers_may_be_joined_and_may_give_two_fields(site):
    joined = site("at,no,type,grade\nNorth,11,span,Fair", 'columns = { id = ["at", "no"] }')
    assert states(joined) == {"North/11": "Fair"}
    twice = site(ASSETS, 'columns = { subsystem = "id" }', top="")
    assert [s.name for s in twice.system.subsystems] == ["K1", "K2"]


def test_a_need_column_gives_its_subsystems_rule(site):
    assets = "id,type,grade,system,Duty\nP1,span,Fair,a,2\nP2,span,Fair,a,\nP3,span,Poor,a,"
    named = 'columns = { need = "Duty" }'
    assert site(assets + "2", named, top="").system.subsystems[0].need == 2
    assert site(assets, top="").system.subsystems[0].need is None
    assert "make them agree" in faults(site, assets + "3", named, top="")[0]


@pytest.mark.parametrize(
    ("kind", "text", "options"),
    [
        ("repairs", "type,Poor,Fair,Good\nspan,900,400,0", ""),
        ("repairs", "type,from,Good,Fair,Poor\nspan,Fair,400,0,0\nspan,Poor,900,-,", ""),
        ("repairs", "0,0,0\n400,0,0\n900,-,0", 'fill = { type = "span" }'),
        ("repairs", "type,from,to,cost\nspan,Fair,Good,400\nspan,Poor,Good,900", ""),
        ("transitions", "type,from,Good,Fair,Poor\nspan,Good,.8,.15,.05\nspan,Fair,,.7,.3", ""),
        ("transitions", "Wear\n0.8,0.15,0.05\n-2.8e-17,0.7,0.3\n0,0,1", 'fill = { type = "span" }'),
        ("transitions", ",Poor,Fair,Good\nGood,5%,15%,80%\nFair,30%,70%,-", 'fill.type = "span"'),
        (
            "transitions",
            "from,to,p\nGood,Fair,.15\nGood,Poor,.05\nFair,Poor,.3",
            'fill.type = "span"',
        ),
    ],
)
def test_grids_and_lists_give_the_same_type(site, kind, text, options):
    assert site(**{kind: (text, options)}) == site()


def test_a_misspelt_state_does_not_lose_its_column(site):
    grid = "type,Good,Fair,Por\nspan,0,400,900", ""
    assert 'did you mean "Poor"?' in faults(site, repairs=grid)[0]


@pytest.mark.parametrize(
    "text", ["site,Poor,Fair\nN,90,10", "site,state,loss\nn,Poor,£90\nN,Fair,£10"]
)
def test_a_sites_table_gives_their_losses(site, text):
    problem = site("id,type,grade,at\nK1,span,Fair,N", 'columns.site = "at"', sites=(text, ""))
    assert problem.site_losses == {"N": (90, 10, 0)}


def test_a_row_rounded_to_two_digits_is_rescaled(data):
    data["types"]["pump"]["transition"][2] = [0.17, 0.17, 0.67]
    with pytest.warns(sm.SelmaintWarning, match="sums to 1.01"):
        assert sm.load(data).system.types["pump"].transition[2][2] == pytest.approx(0.67 / 1.01)
    data["types"]["pump"]["transition"][2] = [0, 0, 0.99]
    assert "sums to 0.99" in faults(sm.load, data)[0]


def test_rows_left_out_are_counted_wherever_a_planner_looks(site, cli):
    site(ASSETS + "K3,span,N\nK4,span,N", 'skip = { condition = ["N"] }')
    cli("report", "site.toml", "-o", "plan.html")
    for text in (
        cli("validate", "site.toml").stdout,
        cli("solve", "site.toml").stdout,
        Path("plan.html").read_text(),
    ):
        assert "Left out of the components in assets.csv: 2 rows whose" in text


def test_only_a_problem_from_a_path_opens_files_and_only_in_its_folder(site, cli):
    site()
    text = Path("site.toml").read_text()
    assert "only a problem that is read from a path" in faults(sm.load, tomllib.loads(text))[0]
    assert "only a problem that is read" in cli("solve", "-", input=text).stderr
    Path("inner").mkdir()
    Path("inner/link.csv").symlink_to("../assets.csv")
    for path in ("../assets.csv", str(Path("assets.csv").resolve()), "link.csv"):
        Path("inner/site.toml").write_text(text.replace("assets.csv", path))
        assert "inside the problem's folder" in faults(sm.load, "inner/site.toml")[0]
    assert "is one of the input files" in cli("solve", "site.toml", "-o", "assets.csv").stderr


def test_flags_override_the_file(site, cli):
    site("ID,Condition\nK1,Fair", 'fill = { type = "span" }', top=f"{ALONE}limits.cost = 1\n")
    Path("new.csv").write_text("ID,Condition,Later\nK9,Good,Poor")
    flags = "--components", "new.csv", "--column", "state=Later", "--budget", 900
    assert json.loads(cli("solve", "site.toml", *flags, "--format", "json").stdout)["cost"] == 900
    assert "asks about time" in cli("solve", "site.toml", "--break-time", 5).stderr


def test_many_faults_of_one_cause_hide_no_other_and_each_caller_gets_their_remedy(site, cli):
    lines = faults(site, ASSETS + "".join(f"N{n},span,N\n" for n in range(1100)) + "K1,span,Good")
    assert (len(lines), lines[3]) == (5, "and 1,097 more like that, 1,100 in all")
    assert lines[0].endswith('use Table(skip={"condition": ["N"]})')
    assert '"K1" is also at' in lines[4]
    assert 'use skip = { "condition" = ["N"] } in [tables' in cli("validate", "site.toml").stderr


def test_warnings_of_one_cause_come_as_one(site):
    with pytest.warns(sm.SelmaintWarning, match="9 in all") as caught:
        site(ASSETS + "id,type,condition\n" * 9)
    assert len(caught) == 1


def test_files_and_tables_have_one_rule_for_names_that_look_alike(data):
    data["components"][1]["subsystem"] = "pumpng"
    with warnings.catch_warnings(action="error"):
        (note,) = sm.load(data).notes
    with pytest.warns(sm.SelmaintWarning, match=note[4:-1]):
        sm.load(data, components=data["components"])


def test_a_saving_parameter_may_have_a_default(paper):
    def cost(coefficient):
        problem = attrs.evolve(paper, cost_saving=sm.Proposed(coefficient))
        return sm.evaluate(problem, {c.id: 3 for c in paper.system.components}).cost

    assert cost({"B": 0.1, "*": 0.5}) == cost({"A": 0.5, "B": 0.1, "C": 0.5}) != cost(0.5)


def test_init_guesses_nothing_overwrites_nothing_and_solves_once_filled_in(cli):
    Path("r.csv").write_text("Tag;Grade;Seen\nA;9;2020\nA;4;2024\nB;7;2024\nC;N;2024\nD;9;2024\n")
    found = cli("init", "r.csv").stdout
    assert "Conditions: 4 (1), 7 (1), 9 (2)\nNot rated: N (1)\nIds with several rows: 1" in found
    assert cli("solve", "r.toml").exit_code == 2
    text = Path("r.toml").read_text()
    answers = {"state_order": '"worst-first"', "structure": '"separate"', "level": '"7"'}
    for key, answer in (answers | {"cost": "50", "latest": '"Seen"'}).items():
        assert f'{key} = "?"' in text
        text = text.replace(f'{key} = "?"', f"{key} = {answer}")
    Path("r.toml").write_text(text)
    assert "exists, so nothing was written" in cli("init", "r.csv").stderr
    assert 'found "?"' in cli("validate", "r.toml").stderr
    for name, value in (("r-repairs.csv", "50,20,0"), ("r-wear.csv", "1")):
        Path(name).write_text(Path(name).read_text().replace("?,?,?", value).replace("?", value))
    (action,) = json.loads(cli("solve", "r.toml", "--format", "json").stdout)["actions"]
    assert (action["component"], action["from"], action["to"]) == ("A", "4", "9")


@pytest.mark.parametrize("name", ["pumping-station", "school-estate"])
def test_a_saved_example_needs_no_flag(cli, name):
    cli("example", name, "--output", "here")
    assert "Status: optimal" in cli("solve", f"here/{name}.toml").stdout


def test_choosing_rows_does_not_merge_or_miss_assets_in_silence(site):
    shared = "id,type,grade,system,seen\nP1,span,Fair,north,1\nP1,span,Poor,south,2"
    with pytest.warns(sm.SelmaintWarning, match='"P1" has another subsystem in an earlier row'):
        site(shared, 'latest = "seen"', top="")
    retired = "id,type,grade,use\n19,span,Fair,Retired 2024\n0019,span,Poor,\nK,span,Fair,retired"
    with pytest.warns(sm.SelmaintWarning, match='is "Retired 2024" are read'):
        left_out, twins = site(retired, 'skip.use = ["retired"]').notes
    assert ('("K")' in left_out, "0019 and 19" in twins) == (True, True)

import pytest
from support import CASES, case

from asc_env import InputError, InputWarning, Job
from asc_env.files.instances import load_instance

JOBS = (Job(0, 30, 2.5, None, "a"), Job(21, 40, 0, 90, "b"))
CLEAN = "id,origin,destination,release,due\na,0,30,2.5,\nb,21,40,0,90\n"


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "jobs.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_instance(path, **options)

    return load


@pytest.mark.parametrize("name", ["paper-10", "paper-10-requests"])
def test_both_column_shapes_give_the_same_jobs(name):
    instance = load_instance(CASES / f"{name}.csv", handshake_bay=18)
    assert (instance.jobs, instance.block) == (case("paper-10").jobs, case("paper-10").block)
    assert instance.name == name


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-32"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=|\r\n" + CLEAN.replace(",", "|"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("2.5,", "2.5"),
        CLEAN.replace("a,", '"a"  , ').replace("30", "30.0").replace("21", "\uff12\uff11"),
        "Night shift, block 7\n\n,,,\n" + CLEAN.replace("\nb", "\n,,,,\nb"),
        CLEAN.replace("\nb", "\nid,origin,destination,release,due\nb"),
        CLEAN + "Total,21,70,2.5,90\n",
        CLEAN + "合计,,,2.5,\n",
        ", Job ID ,FROM,To,Release (s),Due_Time,type\n0,a,0,30,2.5,,40HC\n1,b,21,40,,90,20GP\n",
        "name,id,Origin 起点,destination,release/s,due\nx,a,0,30,2.5,\ny,b,21,40,0,90\n",
        "id,type,side,bay,release,due\na,S,Seaside,30,2.5,\nb, r ,LAND,21,0,90\n",
        "id,type,side,bay,from,to,release,due\na,S,sea,30,0,30,2.5,\nb,R,land,21,21,40,0,90\n",
        "编号,类型,侧,贝位,释放时间,期限\na,存箱,海侧,30,2.5,\nb,取箱,陆侧,21,0,90\n".encode("gbk"),
        "編號,類型,側,貝位,釋放時間,期限\na,存箱,海側,30,2.5,\nb,提箱,陸側,21,0,90\n".encode(
            "big5"
        ),
        "id,from,to,release,due,note\na,0,30,2.5,,груз\nb,21,40,0,90,\n".encode("cp1251"),
        'id,from,to,release,due,note\na,0,30,2.5,,"two,\nlines"\nb,21,40,0,90,\n',
    ],
    ids=lambda content: None if isinstance(content, str) else content[:12].hex(),
)
@pytest.mark.filterwarnings("ignore:.* not used:asc_env.InputWarning")
def test_a_table_as_people_save_it_gives_the_clean_jobs(load, content):
    assert load(content).jobs == JOBS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "origin,destination\n0,5\n\n0,41",
            r"row 4, column B \(destination\): .* 0 and 40, not 41",
        ),
        ("origin,destination\n2.5,7", r"row 2, column A \(origin\): must be a whole number"),
        ("origin,destination\n0,0", r"row 2, column B \(destination\): equals the origin"),
        ("origin,destination\n7", r"row 2, column B \(destination\): is empty"),
        ("origin,destination\nNaN,7", "must be a number, not 'NaN'"),
        ("origin,destination\n1_0,7", "must be a number"),
        ("id,origin,destination\na,0,5\na,0,6", r"row 3, column A \(id\): repeats 'a'"),
        ("origin,destination,release\n0,5,-1", r"column C \(release\): must be between"),
        ("origin,destination,release\n0,5,08:70", "not a date or a clock time"),
        ("origin,destination,release\n0,5,2,5", "row 2, column D: '5' is beyond the last heading"),
        ("origin,destination,relase\n0,5,2", "column C: unknown column 'relase': did you mean"),
        ("origin,destination,deu\n0,5,2", "did you mean 'due'"),
        ("origin,destination,release_mn\n0,5,2", "did you mean 'release'"),
        ("origin,destination,release (yr)\n0,5,2", "unknown unit 'yr'"),
        ("origin,destinaton\n0,5", "no 'destination' column: is 'destinaton' a misspelling"),
        ("origin,destination,Origin\n0,5,1", "columns A and C both give the origin"),
        ("0,5\n0,6", "no header found"),
        ("0,5\norigin,destination\n0,6", "row 1 looks like a job, above the header"),
        ("origin,destination\n", "there are no jobs"),
        ("type,side,bay\nlift,sea,5", r"column A \(type\): must be storage or retrieval"),
        ("type,side,bay\nS,sea,40", r"column C \(bay\): must be between 1 and 39"),
        ("type,side,bay,origin,destination\nS,sea,5,0,6", "row 2: origin and destination give"),
        ("id,from,to\na,1,5\nTotal,1,5\nb,2,7", "row 3 starts with 'Total'"),
        ('from,to,note\n0,5,"a\n0,6,b\n', "row 2: a quotation mark is not closed"),
        ('from,to,note\n0,5,"\n0,6,"\n0,7,\n', "row 2, column C: a quotation mark is not closed"),
        (" \n", "the file is empty"),
        (b"PK\x03\x04", "a workbook or an archive"),
        (b"origin,destination\n0,\x005", "not a text file"),
    ],
)
def test_a_wrong_table_is_refused_with_its_place_and_cause(load, content, message):
    with pytest.raises(InputError, match=rf"jobs\.csv: .*{message}"):
        load(content)


@pytest.mark.parametrize(
    ("separator", "cells", "releases"),
    [
        (",", ["1.234"], [1.234]),
        (";", ["1,234"], [1.234]),
        (";", ["1.234", "2,5"], [1234, 2.5]),
        (";", ["1.234", "2.5"], [1.234, 2.5]),
        (",", ["1,234", "2.5"], [1234, 2.5]),
        ("\t", ["1.234,5", "1 000", "0,125", "1e2"], [1234.5, 1000, 0.125, 100]),
    ],
)
def test_the_table_tells_decimals_from_thousands(load, separator, cells, releases):
    rows = [["from", "to", "release"], *(["0", "5", f'"{cell}"'] for cell in cells)]
    jobs = load("\n".join(map(separator.join, rows))).jobs
    assert [job.release for job in jobs] == releases


@pytest.mark.parametrize(("separator", "cell"), [(",", "1,234"), (";", "1.234"), ("\t", "1.234")])
def test_a_number_with_two_readings_is_refused(load, separator, cell):
    with pytest.raises(InputError, match=r"row 2, column C .* could be 1\.234 or 1234"):
        load(f'from|to|release\n0|5|"{cell}"'.replace("|", separator))


@pytest.mark.parametrize(
    ("name", "encoding"), [("Kühl", "cp1252"), ("集装箱1", "gbk"), ("貨櫃1", "big5")]
)
def test_strong_evidence_chooses_the_code_page(load, name, encoding):
    assert load(f"id,from,to\n{name},0,5".encode(encoding)).jobs[0].id == name


@pytest.mark.parametrize(
    ("name", "encoding"), [("甲", "gbk"), ("груз", "cp1251"), ("Plzeň", "cp1250")]
)
def test_an_id_in_an_unknown_code_page_needs_the_encoding(load, name, encoding):
    content = f"id,from,to\n{name},0,5".encode(encoding)
    with pytest.raises(InputError, match=r"row 2, column A \(id\): .* give its encoding"):
        load(content)
    assert load(content, encoding=encoding).jobs[0].id == name


@pytest.mark.parametrize("encoding", ["klingon", "base64", "", 5])
def test_a_wrong_encoding_is_refused(load, encoding):
    with pytest.raises(InputError, match="encoding"):
        load("id,from,to\n甲,0,5".encode("gbk"), encoding=encoding)


def test_the_block_is_set_before_requests_become_bays(load):
    instance = load("type,side,bay\nS,land,55", bays=60)
    assert (instance.jobs[0].origin, instance.block.handshake_bay) == (61, 30)


@pytest.mark.parametrize(
    ("row", "count", "limit"),
    [
        ("0,5\n", 10_001, "10,000"),
        ("0,5\n", 50_000, "10,000"),
        ("\n", 2**21, "rows"),
        (",", 2**21, "cells"),
    ],
)
def test_a_table_past_a_limit_is_refused(load, row, count, limit):
    with pytest.raises(InputError, match=f"(?=.*limit).*{limit}"):
        load("from,to\n" + row * count)


def test_an_encoding_that_the_file_overrules_is_pointed_out(load, recwarn):
    assert load(CLEAN.encode("utf-8-sig"), encoding="UTF8").jobs == JOBS
    assert not recwarn
    with pytest.warns(InputWarning, match="'gbk' is not used: the file is marked as utf-8"):
        assert load(CLEAN.encode("utf-8-sig"), encoding="gbk").jobs == JOBS

"""Files on servers that the tests start on loopback, and inside archives."""

import io
import tarfile
import zipfile

import boto3
import paramiko
import pytest
from moto.server import ThreadedMotoServer

from pipeline.jobs.ingest import load
from pipeline.jobs.ingest.deliveries import fetching
from pipeline.sources import limits
from tests import file_servers


def sample(day, h2):
    return f"Tag,Date,H2\nT1,2024-03-{day},{h2}\n"


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(fetching, "time", type("Clock", (), {"sleep": lambda seconds: None}))


@pytest.fixture
def drop(tmp_path):
    (folder := tmp_path / "server" / "drop").mkdir(parents=True)
    return folder


@pytest.fixture
def sftp(drop, tmp_path, monkeypatch):
    with file_servers.sftp(drop.parent) as server:
        server.known_hosts = tmp_path / "known_hosts"
        trust(server, server.key)
        monkeypatch.setenv("DROP_PASSWORD", file_servers.PASSWORD)
        start = f"sftp://lab:${{DROP_PASSWORD}}@127.0.0.1:{server.port}"
        server.url = lambda path: f"{start}{path}?known_hosts={server.known_hosts}"
        yield server


def trust(server, key):
    server.known_hosts.write_text(f"[127.0.0.1]:{server.port} {key.get_name()} {key.get_base64()}")


def source(fleet, files, more=""):
    fleet.configure(f'[sources.lab]\ndataset = "chromatography"\nfiles = "{files}"\n{more}')


def errors(fleet):
    return " ".join(o.error for o in load.load_source(fleet.project, "lab") if o.error)


def hydrogen(fleet):
    assert not errors(fleet)
    return [h2 for (h2,) in fleet.rows("SELECT h2_ppm FROM core.chromatography ORDER BY 1")]


def test_sftp_fetches_only_what_is_new_and_an_empty_folder_is_no_failure(fleet, sftp, drop):
    source(fleet, sftp.url("/drop/*"))
    assert hydrogen(fleet) == []
    (drop / "a.csv").write_text(sample(14, 5))
    (drop / "b.csv.part").write_text("Tag,Da")
    assert hydrogen(fleet) == [5]
    (drop / "b.csv").write_text(sample(15, 6))
    assert hydrogen(fleet) == hydrogen(fleet) == [5, 6]
    (drop / "a.csv").write_text(sample(14, 70))
    (drop / "b.csv").unlink()
    assert hydrogen(fleet) == [6, 70]
    assert sftp.fetched == ["/drop/a.csv", "/drop/b.csv", "/drop/a.csv"]
    assert not list(fleet.root.rglob("b.csv"))


def test_a_folder_that_is_not_there_is_a_failure(fleet, sftp):
    source(fleet, sftp.url("/dorp/*.csv"))
    assert "/dorp/*.csv: cannot be read (FileNotFoundError" in errors(fleet)


def test_no_password_goes_to_a_server_with_an_unknown_or_a_changed_key(fleet, sftp):
    source(fleet, sftp.url("/drop/*.csv"))
    trust(sftp, paramiko.ECDSAKey.generate())
    assert "does not match" in errors(fleet)
    sftp.known_hosts.unlink()
    message = errors(fleet)
    assert sftp.key.fingerprint in message and sftp.logins == 0
    sftp.known_hosts.write_text(message.partition("add this line: ")[2])
    assert not errors(fleet)


def test_a_dropped_connection_is_tried_again_and_a_wrong_password_is_not(
    fleet, sftp, drop, monkeypatch
):
    source(fleet, sftp.url("/drop/*.csv"))
    (drop / "a.csv").write_text(sample(14, 5))
    sftp.hang_ups = 2
    assert hydrogen(fleet) == [5]
    monkeypatch.setenv("DROP_PASSWORD", "wrong")
    assert "Authentication failed" in errors(fleet) and sftp.logins == 2


def test_a_password_written_in_the_config_reaches_no_log_or_table(fleet, sftp, drop):
    url = sftp.url("/drop/*.csv").replace("${DROP_PASSWORD}", "p%40ss%2Fw0rd")
    source(fleet, url, "snapshots = true\nretries = 1")
    (drop / "a.csv").write_text(sample(14, 5))
    assert hydrogen(fleet) == [5]
    sftp.hang_ups = 9
    done = fleet.cli("run", code=1)
    tables = [fleet.rows(f"SELECT * FROM {name}") for name in ("raw.batch", "work.source")]
    assert "127.0.0.1" in done.err and "Traceback" not in done.err
    assert "w0rd" not in f"{done.out}{done.err}{tables}{list(fleet.root.rglob('*'))}"
    assert "holds a secret" in fleet.cli("connect", url, "--yes", code=1).err


def test_connect_reaches_into_a_zip_on_a_server(fleet, sftp, drop):
    with zipfile.ZipFile(drop / "lab.zip", "w") as archive:
        archive.writestr("2024/a.csv", sample(14, 5))
    fleet.cli("connect", url := sftp.url("/drop/*.zip/**/*.csv"), "--yes")
    assert fleet.project.config.sources["a"].files == url
    load.raise_failures(load.load_source(fleet.project, "a"))
    assert fleet.rows("SELECT h2_ppm FROM core.chromatography") == [(5,)]


def test_s3(fleet, monkeypatch, tmp_path):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE"):
        monkeypatch.setenv(name, str(tmp_path / "none"))
    monkeypatch.setenv("S3_SECRET", "dummy")
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    try:
        endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
        keys = {"aws_access_key_id": "dummy", "aws_secret_access_key": "dummy"}
        client = boto3.client("s3", "us-east-1", endpoint_url=endpoint, **keys)
        source(fleet, f"s3://dummy:${{S3_SECRET}}@exports/lab/*.csv?endpoint_url={endpoint}")
        assert "NoSuchBucket" in errors(fleet)
        client.create_bucket(Bucket="exports")
        assert hydrogen(fleet) == []
        for h2 in (5, 6):
            client.put_object(Bucket="exports", Key="lab/a.csv", Body=sample(14, h2))
            assert hydrogen(fleet) == [h2]
    finally:
        server.stop()


@pytest.mark.parametrize("path", ["/drop/*.csv", "/drop/a.csv?token=s3cret"])
def test_http(fleet, drop, path):
    (drop / "a.csv").write_text(sample(14, 5))
    with file_servers.http(drop.parent) as server:
        source(fleet, f"http://127.0.0.1:{server.port}{path}")
        server.busy = 2
        assert hydrogen(fleet) == hydrogen(fleet) == [5] and len(server.fetched) == 1
        server.busy = 99
        assert "503" in (message := errors(fleet)) and "s3cret" not in message


@pytest.mark.parametrize("files", ["in/*.tar.gz/*.csv", "tar://*.csv::in/*.tar.gz"])
def test_the_newest_archive_is_the_snapshot(fleet, files):
    (fleet.root / "in").mkdir()
    for month, h2 in (("03", 5), ("04", 6)):
        with tarfile.open(fleet.root / f"in/2024-{month}.tar.gz", "w:gz") as archive:
            member = tarfile.TarInfo("./lab.csv")
            member.size = len(content := sample(14, h2).encode())
            archive.addfile(member, io.BytesIO(content))
    source(fleet, files, "snapshots = true")
    assert hydrogen(fleet) == [6]


def test_an_archive_stays_in_its_folder_and_within_the_limits(fleet, monkeypatch):
    def pack(members):
        with zipfile.ZipFile(fleet.root / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    source(fleet, "a.zip/**/*.csv")
    pack({"../../../../../out.csv": sample(14, 5)})
    assert hydrogen(fleet) == [5] and not (fleet.root / "out.csv").exists()
    pack({"a.txt": ""})
    assert 'nothing in a.zip matches "**/*.csv"' in errors(fleet)
    pack({"a.csv": "0" * 100_000_000})
    assert "a.zip: unpacks to more than the limit" in errors(fleet)
    monkeypatch.setattr(limits, "ARCHIVE_MEMBERS", 2)
    pack(dict.fromkeys("abc", ""))
    assert "limit of 2 files" in errors(fleet)
    (fleet.root / "a.zip").write_bytes(b"PK\x03\x04 cut off")
    assert "not a zip or tar archive" in errors(fleet)

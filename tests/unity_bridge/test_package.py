import json
import re
import shutil

import pytest

import imuforge
from imuforge.unity_bridge import installer
from imuforge.unity_bridge.installer import PACKAGE_DIR, PACKAGE_NAME

PLAYER = "Runtime/Engine/ImuforgePlayer.cs"


@pytest.fixture
def project(tmp_path):
    (tmp_path / "Mon jeu é" / "Assets").mkdir(parents=True)
    return tmp_path / "Mon jeu é"


def test_the_manifest_matches_the_library():
    manifest = json.loads((PACKAGE_DIR / "package.json").read_text(encoding="utf-8"))
    assert (manifest["name"], manifest["version"]) == (PACKAGE_NAME, imuforge.__version__)
    assert manifest["unity"] == ".".join(map(str, installer.OLDEST_UNITY))
    assert all((PACKAGE_DIR / sample["path"]).is_dir() for sample in manifest["samples"])
    assemblies = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in PACKAGE_DIR.rglob("*.asmdef")}
    assert all(name == definition["name"] for name, definition in assemblies.items())
    assert assemblies["Imuforge.Core"]["noEngineReferences"]


def test_every_asset_has_a_meta_file_with_a_guid_of_its_own():
    """Unity ignores an asset with none in a package from git. Copy a neighbour's, and give it 32 new hex digits."""
    paths = [path for path in PACKAGE_DIR.rglob("*") if not (path.is_dir() and "~" in path.name + path.parent.name)]
    metas = {path for path in paths if path.suffix == ".meta"}
    assert metas == {path.with_name(f"{path.name}.meta") for path in paths if path not in metas}
    guids = {path: re.search(r"^guid: ([0-9a-f]{32})$", path.read_text(encoding="utf-8"), re.M)[1] for path in metas}
    assert len(set(guids.values())) == len(metas)
    assert guids[PACKAGE_DIR / f"{PLAYER}.meta"] == "075ff7e790836505fd1891691651f60c"  # users' scenes refer to it


def test_the_shader_has_what_single_pass_stereo_needs_in_unitys_order():
    shader = (PACKAGE_DIR / "Runtime/Resources/ImuforgeFlat.shader").read_text(encoding="utf-8")
    macros = "VERTEX_INPUT_INSTANCE_ID VERTEX_OUTPUT_STEREO SETUP_INSTANCE_ID INITIALIZE_OUTPUT"
    assert re.findall(r"UNITY_(\w+)", shader) == [*macros.split(), "INITIALIZE_VERTEX_OUTPUT_STEREO"]


def test_install_copies_everything_once(cli, project):
    assert json.loads(cli("unity", "install", project, "--json").out)["action"] == "installed"
    copy = project / "Packages" / PACKAGE_NAME
    assert all((copy / path.relative_to(PACKAGE_DIR)).exists() for path in PACKAGE_DIR.rglob("*"))
    assert list(copy.parent.iterdir()) == [copy]
    assert cli("unity", "install", project).out.startswith("unchanged")


def test_an_older_copy_is_updated_but_an_edited_one_is_kept(cli, project, tmp_path, monkeypatch):
    older = shutil.copytree(PACKAGE_DIR, tmp_path / "older")
    (older / "Gone.cs").write_text("// removed in a later release")
    with monkeypatch.context() as patch:
        patch.setattr(installer, "PACKAGE_DIR", older)
        copy = installer.install(project).folder
    assert cli("unity", "install", project).out.startswith("updated")
    assert not (copy / "Gone.cs").exists()
    (copy / PLAYER).write_text("// mine")
    refused = cli("unity", "install", project)
    assert (refused.code, PLAYER in refused.err, (copy / PLAYER).read_text()) == (2, True, "// mine")
    assert cli("unity", "install", project, "--force").code == 0
    assert (copy / PLAYER).read_bytes() == (PACKAGE_DIR / PLAYER).read_bytes()


def test_a_full_disk_leaves_the_old_copy(cli, project, monkeypatch):
    copy = installer.install(project).folder

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(shutil, "copyfile", full)
    assert "No space left" in cli("unity", "install", project, "--force").err
    assert (list(copy.parent.iterdir()), (copy / PLAYER).exists()) == ([copy], True)


def test_the_wrong_folder_is_refused_and_an_old_unity_warned_of(cli, project):
    assert "not a Unity project" in cli("unity", "install", project / "Assets").err
    (project / "ProjectSettings").mkdir()
    for version, warned in [("2021.3.9f1", True), ("2022.3.0f1", False), ("6000.0.23f1", False)]:
        (project / "ProjectSettings" / "ProjectVersion.txt").write_text(f"m_EditorVersion: {version}\n")
        assert ("needs 2022.3" in cli("unity", "install", project).err) == warned

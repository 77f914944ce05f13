import pytest

from support import ROOT, execute, needs


@needs("shellcheck")
def test_every_shell_script_passes_shellcheck():
    patterns = (".ci/*", "docker/*.sh", "tutorials/**/*.sh", "tutorials/**/*.sbatch")
    scripts = [path for pattern in patterns for path in ROOT.glob(pattern)]
    assert len(scripts) > 10
    execute("shellcheck", "--external-sources", "--source-path=SCRIPTDIR", *scripts)


@needs("git")
def test_a_windows_checkout_keeps_our_scripts_and_configurations_whole(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    windows = ["git", "-c", "core.autocrlf=true", "-c", "core.symlinks=false"]
    execute(*windows, "checkout-index", "--all", f"--prefix={tmp_path}/", cwd=ROOT)
    for top in (".ci", "docker", "tutorials", "coupling-config"):
        for path in (tmp_path / top).rglob("*"):
            assert not (ROOT / path.relative_to(tmp_path)).is_symlink(), path
            assert path.is_dir() or path.suffix == ".png" or b"\r" not in path.read_bytes(), path

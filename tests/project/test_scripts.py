from support import ROOT, execute, needs


@needs("shellcheck")
def test_every_shell_script_passes_shellcheck():
    patterns = (".ci/*", "docker/*.sh", "tutorials/**/*.sh", "tutorials/**/*.sbatch")
    scripts = [path for pattern in patterns for path in ROOT.glob(pattern)]
    assert len(scripts) > 10
    execute("shellcheck", *scripts)

from selfmotion.support import progress


def test_a_notebook_without_widgets_gets_a_plain_bar(monkeypatch, capsys):
    monkeypatch.setattr("rich.console._is_jupyter", lambda: True)
    monkeypatch.setattr(progress, "find_spec", lambda name: None)
    with progress.reporting(True) as report:
        report(1, 2)
    assert capsys.readouterr().out == f"\rSolving [{'#' * 12:<25}] 1/2\n"

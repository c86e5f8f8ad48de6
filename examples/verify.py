"""Test a verdict by direct calculation, and write a web page on it."""

from pathlib import Path

import bandsi

result = bandsi.verify(bandsi.models.get("haldane"))
print(result)
bandsi.report.save_plot(result, "evidence.png")
Path("haldane.html").write_text(bandsi.report.to_html(result.diagnosis, result), encoding="utf-8")

"""The editor's page, with the site and the baseline in it. It asks the server for all that changes."""

from __future__ import annotations

import numpy as np

from wfo.editor.editor import Editor
from wfo.editor.plan import choices_of_type
from wfo.report.explorer import site_data
from wfo.report.page import page_from_template


def _greeting(editor: Editor) -> str:
    if editor.work.is_resumed:
        return "This is your earlier work. Undo still goes back through it."
    baseline, *found = editor.given.values()
    if found and set(found[0].names) != set(baseline.names):
        return "Drag a turbine. The search placed them anew, so they have numbers in place of the baseline's names."
    return "Drag a turbine. Every change is kept as you go."


def editor_page(editor: Editor, nonce: str) -> str:
    """Only a script with the `nonce` may run on the page, so a name in a user's file never can."""
    figures, case = editor.figures, editor.figures.case
    farms = [figures.exact(plan).farm | {"name": name} for name, plan in editor.given.items()]
    first, utility = next(iter(editor.given.values())), figures.recipe.build("utility")
    data = site_data(case, np.vstack([plan.layout for plan in editor.given.values()])) | {
        "farms": farms,
        "baseline": 0,
        "solutions": 0,
        "types": choices_of_type(case),
    }
    return page_from_template(
        "editor/page.html",
        case,
        {},
        nonce=nonce,
        explorer=data,
        limits_with_maps=editor.layers.limits_with_maps(first),
        usual_speed_m_s=case.usual_speed_m_s,
        utility=None if getattr(utility, "is_relative", False) else utility,
        folder=editor.work.folder.resolve(),
        greeting=_greeting(editor),
    )

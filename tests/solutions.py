"""What a reader sees of a notebook's solutions, in any viewer that runs in a browser."""

import re

TALL = {"width": 1366, "height": 2160}


def heading(page, text):
    return page.locator("h2, h3").filter(has_text=re.compile(rf"^{text}\W*$"))


def check_solutions(page, expect):
    """The links lead both ways, and no solution shares the window with an exercise."""
    # With the heading of their section at the very top, the solutions are still out of sight.
    heading(page, "Solutions").evaluate("x => x.scrollIntoView({behavior: 'instant'})")
    expect(heading(page, "Solutions")).to_be_in_viewport()
    expect(heading(page, "Solution 1")).to_be_attached()
    expect(heading(page, "Solution 1")).not_to_be_in_viewport()

    for number in 1, 2, 3:
        exercise = heading(page, f"Exercise {number}")
        solution = heading(page, f"Solution {number}")
        page.get_by_role("link", name=f"Go to solution {number}").click()
        expect(solution).to_be_in_viewport()
        expect(exercise).not_to_be_in_viewport()

        page.get_by_role("link", name=f"Back to exercise {number}").click()
        expect(exercise).to_be_in_viewport()
        expect(heading(page, "Solution 1")).not_to_be_in_viewport()

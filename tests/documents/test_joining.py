"""What a template's author may reasonably write, as a reader then sees it."""

import datetime
import html

import jinja2
import pytest
from markupsafe import Markup

from ilfkit.documents.parts import Parts, layout_functions
from ilfkit.documents.templating.budget import Budget
from ilfkit.documents.templating.sandbox import sandbox
from tests.documents.helpers import MARKDOWN

TEXT = "*A* & <b> $1 or 2$ [c](d) it's"
LINK = '<a href="#one">Exhibit 1</a>'
VARIABLES = {
    "link": Markup("[Exhibit 1](#one)"),
    "text": TEXT,
    "options": {"values": [1, 2], "items": 3, "keys": "k", "get": 4, "copy": 5, "update": 6, "pop": 7},
    "other": {"a": 1},
    "day": datetime.date(2020, 11, 1),
}


def shown(template, **variables):
    markdown = sandbox(None, Budget()).from_string(template).render(VARIABLES | variables)
    return html.unescape(MARKDOWN.render(markdown).strip().removeprefix("<p>").removesuffix("</p>"))


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("{{ options.values | listing }} {{ options.items }} {{ options.keys }}", "1 and 2 3 k"),
        ("{{ options.get + options.copy + options.update + options.pop }}", "22"),
        ("{{ [options] | map(attribute='items') | sum }} {{ '{0.items}'.format(options) }}", "3 3"),
        ("{% for key, value in other.items() %}{{ key }}={{ value }}{% endfor %}", "a=1"),
        ("{{ options.items() | list | length }} {{ options.get('items') }} {{ other.get('b', 2) }}", "7 3 2"),
        ("{% set pairs = other.items %}{{ pairs() | list | length }} {{ other['keys']() | join }}", "1 a"),
        ("{{ other.values is defined }} {{ other['items'] | default('none') }}", "False none"),
        ("{{ options.values }}; {{ other }}; {{ [day, 'a'] }}", "[1, 2]; a: 1; November 1, 2020, a"),
        ("{{ [[1, 2], [3.5]] }} {{ ['*a*', 'b'] }} {{ ['a'] | string }}", "[[1, 2], [3.5]] *a*, b ['a']"),
        ("{{ (0.1 + 0.2) | string }} {{ ('**' ~ 'a**') | safe }}", "0.30000000000000004 <strong>a</strong>"),
        ("{{ 12345678 | round(-3) }} {{ 10000000 | center(9) | trim }}", "12346000 10000000"),
        ("{{ '*%.1f%%*a:1234567' | format(2.5) }} {{ '${:,}'.format(1000) }}", "*2.5%*a:1234567 $1,000"),
        ("{{ link ~ ' 2*3*4' | e }}", f"{LINK} 2*3*4"),
        ("{{ [1, 2] | map('dollars') }}; {{ other.keys() }}", "$1, $2; a"),
        ("{{ 0.07 * 100 }}% {{ 250000.0 }} {{ 'a' ~ none ~ day }}", "7.0% 250000.0 a2020-11-01"),
        (
            "{% macro m() %}**a**{% endmacro %}{{ [m(), m()] | join('\n\n') }}",
            "<strong>a</strong></p>\n<p><strong>a</strong>",
        ),
        ("{% macro m() %}a{% endmacro %}{{ m() | replace('a', '**b**') }}", "<strong>b</strong>"),
        ("{{ 'a' | replace('a', '**b**') }} {{ 'c\n\nd' }}", "**b** c d"),
    ],
)
def test_values(template, expected):
    assert shown(template) == expected


@pytest.mark.parametrize(
    "expression",
    [
        "link ~ ' ' ~ text",
        "link + ' ' + text",
        "[link, text] | join(' ')",
        "[{'a': link}, {'a': text}] | join(d=' ', attribute='a')",
        "' '.join([link, text])",
        "' '.join([link, text] | select)",
        "[link, text] | listing('') | replace('  ', ' ')",
        "'%s %s' % (link, text)",
        "'%s %s' | format(link, text)",
        "'%(a)s %(b)s' | format(a=link, b=text)",
        "'{} {}'.format(link, text)",
        "'{0[0]} {b:<2}'.format([link], b=text)",
        "(link ~ ' %s') % text",
        "(link ~ ' {}').format(text)",
        "(link ~ ' X') | replace('X', text)",
        "(link ~ ' X').replace('X', text)",
        "('X ' ~ text) | replace('X', link)",
        "link ~ ' ' ~ text | e",
        "link | wordwrap ~ ' ' ~ text",
    ],
)
def test_a_link_stays_a_link_and_text_stays_text(expression):
    assert shown("{{ " + expression + " }}") == f"{LINK} {TEXT}"


@pytest.mark.parametrize(
    "template",
    [
        "{{ '**' ~ text ~ '** ' ~ link }}",
        "{{ '**' + text + '** ' + link }}",
        "{% set lead = '**' ~ text ~ '** ' %}{{ lead ~ link }}",
        "{% set mark = '**' if text else '' %}{{ [mark, text, mark, ' ', link] | join }}",
        "{{ '**%s** ' | format(text) ~ link }}",
        "{{ '**%s** %s' % (text, link) }}",
        "{{ '**{}** '.format(text) ~ link }}",
        "{{ ('X ' ~ link) | replace('X', '**' ~ text ~ '**') }}",
    ],
)
def test_marks_in_the_templates_own_quotes_count_beside_markdown(template):
    assert shown(template) == f"<strong>{TEXT}</strong> {LINK}"


def test_text_comes_before_a_link_too():
    assert shown("{{ text + link }}") == shown("{{ (text ~ '%s') % link }}") == TEXT + LINK


def test_a_missing_key_isnt_taken_for_a_method():
    with pytest.raises(jinja2.UndefinedError, match="values"):
        shown("{{ other.values }}")


@pytest.mark.parametrize("expression", ["text.upper", "'a' ~ text.title", "range"])
def test_a_function_isnt_printed(expression):
    with pytest.raises(TypeError, match="needs brackets"):
        shown("{{ " + expression + " }}")


def test_a_masthead_takes_a_macros_words():
    parts = Parts()
    shown("{% macro name() %}{{ text }}{% endmacro %}{{ masthead(name(), (link, none)) }}", **layout_functions(parts))
    assert (parts.get(0).name, parts.get(0).lines) == (TEXT, [("Exhibit 1", "")])

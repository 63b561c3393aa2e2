"""Smooths the counts of rare words, and adds classes that stand for unknown ones.

The words seen once or twice are the sample of what new words are like. Each class of words is
estimated from its own members and from the next wider class, as TnT does it (Brants 2000), and
each word from its own occurrences and from its class.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TypeAlias, TypeVar

from semicyk.grammar.words import ANY_WORD, word_classes
from semicyk.treebank.counts import State
from semicyk.treebank.derivations import Word
from semicyk.treebank.settings import Settings

SUFFIX_LENGTH = 4
# A word that occurs at most this often is rare.
_RARE = 3
# The rare words that make a class.
_MEMBERS = 6
# How many occurrences the wider estimate is worth: for a class's tags, and a tag's states there;
_CLASS_PRIOR = 3.0
_CLASS_STATE_PRIOR = 6.0
# and for a word's tags, and a tag's states there.
_WORD_PRIOR = 0.4
_WORD_STATE_PRIOR = 1.0
# An unseen tag or state with a smaller share of a word is dropped, to keep the grammar small.
_LEAST_TAG = 0.02
_LEAST_STATE = 0.02
_LEAST_CLASS_TAG = 0.004

Key = TypeVar("Key")
# For each tag, the counts of its states.
Tags: TypeAlias = dict[str, dict[State, float]]


class _Class:
    """Some rare words: their shares of the tags and, for each tag, of its states."""

    def __init__(self, seen: Tags, wider: _Class | None) -> None:
        self._seen = seen
        self._wider = wider
        self._states: Tags = {}
        counts = _totals(seen)
        self.size = sum(counts.values())
        self.tags: dict[str, float] = _mixed(counts, wider.tags if wider else {}, _CLASS_PRIOR)

    def states(self, tag: str) -> dict[State, float]:
        if tag not in self._states:
            prior = self._wider.states(tag) if self._wider else {}
            self._states[tag] = _mixed(self._seen.get(tag, {}), prior, _CLASS_STATE_PRIOR)
        return self._states[tag]


def lexicon(
    words: dict[Word, dict[State, float]], settings: Settings
) -> dict[State, dict[str, float]]:
    """For each state, the counts of its terminals. They add up to what its words did."""
    seen: dict[str, Tags] = defaultdict(dict)
    every: Tags = {}
    for word, states in words.items():
        _add(seen[word.text], states)
        _add(every, states)
    counts: dict[State, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for state, terminal, count in _entries(words, seen, every, settings):
        counts[state][terminal] += count
    if settings.smoothing or settings.unknown_words:
        for state, terminals in counts.items():
            scale = every[state.category.label][state] / sum(terminals.values())
            counts[state] = {terminal: count * scale for terminal, count in terminals.items()}
    return counts


def _entries(
    words: dict[Word, dict[State, float]], seen: dict[str, Tags], every: Tags, settings: Settings
) -> Iterator[tuple[State, str, float]]:
    classes, class_of = _classes(words, seen, every)
    for text, tags in seen.items():
        if settings.smoothing:
            found = _smoothed(tags, classes[class_of[text]])
        else:
            found = {state: count for states in tags.values() for state, count in states.items()}
        yield from ((state, text, count) for state, count in found.items())
    if settings.unknown_words:
        for name, members in classes.items():
            for tag, share in members.tags.items():
                if name == ANY_WORD or share >= _LEAST_CLASS_TAG:
                    for state, part in members.states(tag).items():
                        if name == ANY_WORD or part >= _LEAST_STATE:
                            yield state, name, members.size * share * part * 0.1


def _classes(
    words: dict[Word, dict[State, float]], seen: dict[str, Tags], every: Tags
) -> tuple[dict[str, _Class], dict[str, str]]:
    """The classes that have enough rare words, and each word's narrowest one."""
    chains = {w: word_classes(w.text, first=w.first, suffix_length=SUFFIX_LENGTH) for w in words}
    frequency = {text: round(sum(_totals(tags).values())) for text, tags in seen.items()}
    rare = [word for word in words if frequency[word.text] <= _RARE]
    sizes = Counter(name for word in rare for name in chains[word])
    members: dict[str, Tags] = {ANY_WORD: {}}
    wider: dict[str, str] = {}
    for word in rare:
        states = {state: count / frequency[word.text] for state, count in words[word].items()}
        _add(members[ANY_WORD], states)
        for before, name in zip(chains[word], chains[word][1:], strict=False):
            if sizes[name] >= (_MEMBERS if before != ANY_WORD else 2):
                _add(members.setdefault(name, {}), states)
                wider[name] = before
    # Behind the widest class stand all words, so that every tag can have an unknown one.
    everything = _Class(every, None)
    classes = {ANY_WORD: _Class(members.pop(ANY_WORD) or every, everything)}
    for name, tags in members.items():
        classes[name] = _Class(tags, classes[wider[name]])
    class_of = {
        word.text: next(name for name in reversed(chains[word]) if name in classes)
        for word in sorted(words, key=lambda word: not word.first)
    }
    return classes, class_of


def _smoothed(own: Tags, like: _Class) -> dict[State, float]:
    """A word's counts, of which some have moved to what its class suggests."""
    totals = _totals(own)
    frequency = sum(totals.values())
    counts = {}
    for tag, share in _mixed(totals, like.tags, _WORD_PRIOR).items():
        if tag in own or share >= _LEAST_TAG:
            for state, part in _mixed(
                own.get(tag, {}), like.states(tag), _WORD_STATE_PRIOR
            ).items():
                if (
                    part >= (_LEAST_STATE if tag in own else 3 * _LEAST_STATE)
                    or part * share * frequency >= 0.2
                ):
                    counts[state] = frequency * share * part
    return counts


def _mixed(counts: dict[Key, float], prior: dict[Key, float], weight: float) -> dict[Key, float]:
    """Shares of the counts, as if `weight` more had been drawn from the prior."""
    total = sum(counts.values()) + (weight if prior else 0)
    shares = {key: share * weight / total for key, share in prior.items()}
    for key, count in counts.items():
        shares[key] = shares.get(key, 0) + count / total
    return shares


def _totals(tags: Tags) -> dict[str, float]:
    return {tag: sum(states.values()) for tag, states in tags.items()}


def _add(tags: Tags, states: dict[State, float]) -> None:
    for state, count in states.items():
        counts = tags.setdefault(state.category.label, {})
        counts[state] = counts.get(state, 0) + count

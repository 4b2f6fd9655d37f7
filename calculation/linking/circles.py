"""Circles: notices that bear on each other, and on no notice outside."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from typing import TypeVar

from calculation.linking.facts import Facts
from calculation.linking.profiles import Profile, exact_keys, profiles
from calculation.linking.ties import Ties
from schemas.stored import LinkKey

Node = TypeVar("Node", bound=Hashable)


def connected(
    starts: Iterable[Node], neighbours: Callable[[Node], Iterable[Node]]
) -> Iterator[list[Node]]:
    """The parts of a graph that hold `starts`. In each, a node follows one of its neighbours."""
    seen: set[Node] = set()
    for start in starts:
        if start in seen:
            continue
        seen.add(start)
        part = [start]
        for node in part:
            for other in neighbours(node):
                if other not in seen:
                    seen.add(other)
                    part.append(other)
        yield part


def link_keys(facts: Facts) -> list[LinkKey]:
    """Any notice that bears on this one has one of these names, on one of these days."""
    return [*profiles([facts])[0].keys, *map(LinkKey, sorted(exact_keys(facts)))]


def circles(known: Collection[Facts], around: Iterable[str]) -> list[list[Facts]]:
    """The circles of the notices `around`, as far as they are `known`."""
    nodes = profiles(known)
    ties = Ties(nodes)
    holder = {facts.id: node for node in nodes for facts in node.members}
    # Copies share a content, and a reviewer's link joins two ids: both are nodes of the graph.
    bonds: dict[Profile | str, set[Profile | str]] = defaultdict(set)
    for facts in known:
        linked = [holder[other] for other, _ in facts.links if other in holder]
        for other in filter(None, (facts.content, facts.read_content, *linked)):
            bonds[holder[facts.id]].add(other)
            bonds[other].add(holder[facts.id])

    def neighbours(node: Profile | str) -> list[Profile | str]:
        return [*bonds[node], *(ties.of(node) if isinstance(node, Profile) else ())]

    starts: list[Profile | str] = [holder[each] for each in around if each in holder]
    return [
        [facts for node in part if isinstance(node, Profile) for facts in node.members]
        for part in connected(starts, neighbours)
    ]

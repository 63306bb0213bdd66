from . import floor, ours, peer
from .harness import Subject, launch, medians, new_database


def run(kind: str, rounds: int) -> None:
    with new_database(kind) as first, new_database(kind) as second, new_database(kind) as third:
        app = ours.connected_app(first)
        apps = {"launch": app, "peer": peer.make_app(second), "floor": floor.make_app(third)}
        times = medians({name: Subject(each, launch) for name, each in apps.items()}, rounds)
        times |= medians({"page view": ours.page_view(app)}, rounds // 4)
        times |= medians(ours.lti13(app), rounds // 4)
    for name, time in times.items():
        print(f"  {name:<16}{time:6.2f} ms")
    print(f"  {times['peer'] / times['launch']:.2f} times the peer's speed (goal: at least 3)")
    print(f"  {times['launch'] / times['floor']:.2f} times the floor's time (goal: 1.3, or 1.6)")

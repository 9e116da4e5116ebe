"""Van Veen's (2021) passenger flows, by a plain networkx search for each group.

It shares no code with the scans, which tests and benchmarks compare with it. Its trains are never full.
"""

from support.reference_flows.day import ReferenceDay

__all__ = ["ReferenceDay"]

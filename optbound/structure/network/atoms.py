from optbound.structure.network.members import Member

__all__ = ["Member"]

from unfold.sites import UnfoldAdminSite


class DeskSite(UnfoldAdminSite):
    """The admin site that staff work in."""

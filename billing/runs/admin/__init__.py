from billing.runs.admin import advances, holds, reviews

__all__ = ["advances", "holds", "reviews"]

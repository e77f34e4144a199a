from contracts.core.guards import Refuse
from contracts.documents.models import Document

GUARDS = [Refuse("stored_document", Document, "A stored document cannot be changed or deleted.")]

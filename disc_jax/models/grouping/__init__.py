"""ContextDiSC's first step: groups of uses, found from their embeddings and then held fixed."""

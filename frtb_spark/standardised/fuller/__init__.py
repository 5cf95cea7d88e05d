"""BaFin's fuller risk factor approach (2012). Formulas and sections are those of its paper."""

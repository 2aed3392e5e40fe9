"""Tempo from learned spectral templates (Peeters 2010, section 2.3.2)."""

import numpy as np

from tempokit.arrays import Array
from tempokit.errors import ModelError
from tempokit.strategies.model_file import Model
from tempokit.strategies.templates.path_decoder import TEMPOS, PathDecoder
from tempokit.strategies.templates.spectral_templates import TEMPLATE_RATIOS, sample_at, unit

CLOSE_OCTAVES = 0.3785
MAX_TEMPLATES = 255


class Templates(PathDecoder):
    name = "templates"

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._templates = unit(model.array("templates", None, len(TEMPLATE_RATIOS)))
        tempos = model.array("tempos", len(self._templates))
        if not (1 <= len(tempos) <= MAX_TEMPLATES and tempos.min() > 0):
            raise ModelError("damaged: its templates have no valid tempos")
        self._close = np.abs(np.log2(TEMPOS / tempos[:, np.newaxis])) < CLOSE_OCTAVES

    def scores(self, spectra: Array) -> Array:
        cosines = unit(sample_at(spectra, TEMPOS, TEMPLATE_RATIOS)) @ self._templates.T
        return cosines.transpose(0, 2, 1) * self._close

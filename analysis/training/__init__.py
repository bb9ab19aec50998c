"""Train the mapping from features to perceptual scores on listeners' ratings, and cross-validate it.

After Emiya, Vincent, Harlander and Hohmann (INRIA report 7297 and AES 38, 2010) and Vincent (LVA/ICA 2012).
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

/** Downloads the next trial's sounds while a page before it is read. */

import { prefetch } from "../audio/loader.js";
import { embedded } from "../dom.js";

prefetch(embedded("upcoming"));

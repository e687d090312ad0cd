/** Source distributions and uploads. */

import { key } from "../key.ts";
import { boolean, choice, url } from "../shapes.ts";
import { standIn, works } from "../support.ts";

const bounds = choice(
  "none",
  "lower",
  "upper",
  "both",
  "none-revision",
  "lower-revision",
  "upper-revision",
  "both-revision",
);

export const publishingKeys = {
  "pvp-bounds": key(bounds, "none", "The version bounds that `sdist` and `upload` add.", works),
  "hackage-base-url": key(
    url,
    "https://hackage.haskell.org/",
    "The server that `upload` sends to.",
    standIn,
  ),
  "save-hackage-creds": key(
    boolean,
    true,
    "Offer to keep the user name and password for Hackage.",
    standIn,
  ),
};

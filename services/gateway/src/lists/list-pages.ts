import { formPage, get, type PageRoute, post } from "../pages/page-router.ts";
import { moveCard } from "./board-move.ts";
import { showBoard } from "./board-page.ts";
import { showFrontPage } from "./front-page.ts";
import { showList } from "./list-page.ts";
import { savedSearchPages } from "./saved-search-pages.ts";
import { showSimilarBugs } from "./similar-bugs.ts";

export const listPages: PageRoute[] = [
  get("/", showFrontPage),
  get("/bugs", showList),
  ...formPage("/bugs/board", showBoard, moveCard),
  get("/search-help", (page) => page.render("list/help", {})),
  post("/similar-bugs", showSimilarBugs),
  ...savedSearchPages,
];

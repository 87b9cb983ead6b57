import { headerKey } from "./table/headers.ts";

const words = (text: string): Set<string> => new Set(text.split(",").map(headerKey));

const OPEN =
  words(`unconfirmed, new, confirmed, assigned, in progress, reopened, open, opened, to do, backlog, feedback, acknowledged,
  in review, selected for development, blocked, on hold, neu, offen, zu erledigen, in arbeit, in bearbeitung, nouveau, ouvert, à faire,
  en cours, nueva, nuevo, abierta, abierto, por hacer, en curso, nuovo, aperto, da completare, in corso, nova, novo, aberta, em andamento,
  nieuw, nowy, w toku, nový, новая, открыта, открыт, в работе, обратная связь, 新規, 進行中, 新建, 进行中, 待办, 신규, 진행`);

const CLOSED =
  words(`resolved, verified, closed, done, fixed, rejected, cancelled, canceled, complete, completed, won't do, won't fix, duplicate,
  released, declined, gelöst, erledigt, fertig, geschlossen, abgewiesen, abgebrochen, behoben, résolu, résolue, fermé, fermée, terminé, terminée,
  terminé(e), fini, rejeté, annulé, resuelta, resuelto, cerrada, cerrado, rechazada, finalizada, hecho, listo, risolto, chiuso, completato, completata,
  rifiutato, resolvida, resolvido, fechada, fechado, concluído, rejeitada, opgelost, gesloten, gereed, afgewezen, rozwiązany, zamknięty, gotowe, odrzucony,
  vyřešený, uzavřený, hotovo, решена, решено, закрыта, закрыт, закрыто, готово, отклонена, 解決, 終了, 完了, 却下, 已解决, 已关闭, 完成, 已完成, 已拒绝, 해결, 완료`);

/** Undefined for a name that does not tell. */
export function isOpenStatus(name: string): boolean | undefined {
  const key = name.length < 100 ? headerKey(name) : "";
  return OPEN.has(key) || (CLOSED.has(key) ? false : undefined);
}

import { type ColumnTarget, columnTargets, type ImportOptions, nameKey } from "@lacewing/contracts";

/** What two headers, or two statuses, are compared as. */
export const headerKey = (text: string): string =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}#]/gu, "");

// As Bugzilla, Jira, Redmine, MantisBT and people's own spreadsheets name them.
const names: Partial<Record<ColumnTarget, string>> = {
  id: `id, #, no, nr, number, bug, bug id, bug #, issue id, issue #, ticket, ticket id, ticket #, id de ticket,
    vorgangs-id, nummer, identifiant, numéro, id de la incidencia, id de incidencia, número, id ticket, id da item,
    идентификатор проблемы, идентификатор задачи, номер, 課題ID, 问题ID, 编号, 番号`,
  key: `key, issue key, work item key, clé, clé de ticket, clé du ticket, vorgangsschlüssel, schlüssel, clave,
    clave de incidencia, chiave, chiave ticket, chave, chave da item, klucz, klucz zgłoszenia, ключ, ключ проблемы,
    ключ задачи, 課題キー, 问题关键字, 事务关键字, 이슈 키`,
  product: `product, project, project name, space name, module, projekt, projektname, produkt, projet, produit,
    nom du projet, proyecto, producto, nombre del proyecto, progetto, nome progetto, projeto, nome do projeto,
    nazwa projektu, проект, продукт, название проекта, プロジェクト, プロジェクト名, 项目, 项目名称, 專案, 프로젝트`,
  productKey: `project key, space key, projektschlüssel, clé de projet, clé du projet, clave del proyecto,
    chiave progetto, chave do projeto, klucz projektu, ключ проекта, プロジェクトキー, 项目关键字`,
  summary: `summary, short desc, short short desc, title, subject, zusammenfassung, titel, thema, betreff, résumé,
    sujet, titre, resumen, asunto, título, riepilogo, oggetto, titolo, sommario, resumo, assunto, samenvatting,
    onderwerp, podsumowanie, temat, předmět, souhrn, ämne, sammanfattning, konu, özet, тема, резюме, заголовок,
    название, 題名, 件名, 要約, 主题, 概要, 摘要, 标题, 主旨, 제목, 요약`,
  description: `description, details, body, beschreibung, descripción, descrizione, descrição, beschrijving,
    omschrijving, opis, popis, beskrivning, açıklama, описание, опис, 説明, 描述, 概述, 설명`,
  comment: `comment, comments, notes, last notes, kommentar, kommentare, notizen, letzte kommentare, commentaire,
    commentaires, dernières notes, comentario, commento, comentário, opmerking, komentarz, комментарий,
    последние примечания, コメント, 评论, 댓글`,
  status: `status, bug status, state, état, statut, estado, stato, situação, stav, durum, статус, состояние, ステータス, 状态,
    狀態, 상태`,
  statusCategory: `status category, statuskategorie, catégorie d'état, categoría de estado, категория статуса`,
  resolution: `resolution, lösung, résolution, resolución, risoluzione, resolução, oplossing, rozwiązanie, решение,
    резолюция, 解決状況, 解决结果`,
  reporter: `reporter, author, created by, reported by, autor, melder, berichterstatter, rapporteur, auteur,
    informador, autore, richiedente, relator, zgłaszający, автор, 作成者, 報告者, 作者, 报告人, 저자, 보고자`,
  reporterId: `reporter id, autor-id, id du rapporteur, id del informador`,
  assignee: `assignee, assigned to, owner, bearbeiter, zugewiesen an, zugewiesene person, bearbeitung durch, assigné à,
    affecté à, personne assignée, responsable, asignado a, persona asignada, assegnatario, assegnato a, atribuído para,
    responsável, toegewezen aan, przypisany do, osoba przypisana, přiřazeno, назначена, исполнитель, 担当者, 指派给, 经办人,
    담당자`,
  assigneeId: `assignee id, id der zugewiesenen person, id de la personne assignée, id de la persona asignada`,
  qaContact: "qa contact",
  cc: `cc, watchers, beobachter, observateurs, observadores, наблюдатели`,
  createdAt: `created, created at, created on, creation date, creation ts, opened, opendate, date submitted,
    date created, reported, erstellt, erstellt am, angelegt, meldungsdatum, création, créé, créé le, date de création,
    date de soumission, creada, creado, creato, creati, criado, criado em, aangemaakt, utworzono, data utworzenia,
    vytvořeno, создано, создана, дата создания, 作成日, 创建于, 创建日期, 已创建, 등록`,
  updatedAt: `updated, updated at, updated on, changed, changeddate, delta ts, last updated, modified, aktualisiert,
    geändert, zuletzt aktualisiert, mise à jour, mis-à-jour, modifié, actualizada, actualizado, aggiornato, atualizado,
    alterado em, bijgewerkt, zaktualizowano, data modyfikacji, aktualizováno, обновлено, обновлена, 更新日, 更新于, 已更新, 변경`,
  closedAt: `resolved, closed, closed on, erledigt, geschlossen am, abgeschlossen, résolu, résolue, fermé, resuelta,
    cerrada, закрыта, закрыто, 終了日, 解決日, 已解决`,
  deadline: `deadline, due, due date, fällig, fälligkeitsdatum, abgabedatum, échéance, date d'échéance,
    fecha de vencimiento, fecha fin, срок завершения, срок исполнения, 期日, 计划完成日期`,
  component: `component, component/s, components, category, komponente, komponenten, kategorie, composant, composants,
    catégorie, componente, componentes, categoría, категория, компоненты, カテゴリ, 类别`,
  version: `version, product version, affects version/s, affects versions, betrifft version(en), produktversion,
    affecte la/les version(s), версия`,
  milestone: `milestone, target milestone, target version, fix version/s, fix versions, zielversion,
    lösungsversion(en), meilenstein, version cible, version(s) corrigée(s), versions corrigées, versión prevista,
    целевая версия, 対象バージョン, 目标版本`,
  priority: `priority, priorität, priorité, prioridad, priorità, prioridade, prioriteit, priorytet, priorita, öncelik,
    приоритет, 優先度, 优先级, 우선순위`,
  severity: `severity, bug severity, schweregrad, auswirkung, sévérité, gravité, severidad, серьёзность`,
  platform: "platform, rep platform, hardware, plattform, plate-forme",
  os: "os, op sys, operating system, betriebssystem",
  keywords: `keywords, labels, label, tags, stichwörter, schlagwörter, étiquettes, mots-clés, etiquetas, etichette,
    метки, ラベル, 标签`,
  url: "url, bug file loc",
  whiteboard: "whiteboard, status whiteboard",
  alias: "alias",
  dependsOn: "depends on, blocked by, inward issue link (blocks), lien du ticket entrant (blocks)",
  blocks: "blocks, blocked, outward issue link (blocks), lien de ticket sortant (blocks)",
  related: "related, outward issue link (relates), inward issue link (relates)",
  duplicateOf: "duplicate of, dupe of, dup id, outward issue link (duplicate)",
  private: `private, is private, view status, visibility, confidential, privat, sichtbarkeit, anzeigestatus, privé,
    privée, visibilité, privada, privado, visibilidad, privato, prywatne, soukromý, частная, видимость, プライベート, 私有,
    비공개`,
  groups: `groups, group, security level, sicherheitsstufe, niveau de sécurité, nivel de seguridad, livello di sicurezza,
    nível de segurança, уровень безопасности, セキュリティレベル, 安全级别`,
};

const targets = new Map(
  columnTargets.flatMap((target) => (names[target]?.split(",") ?? []).map((name) => [headerKey(name), target])),
);

/** What each header is read as: as the `columns` option says, else by its name. */
export function targetFinder({ columns = [] }: ImportOptions): (header: string) => ColumnTarget | undefined {
  const given = new Map(
    columns.map((each) => [
      nameKey(each.slice(0, each.lastIndexOf("="))),
      each.slice(each.lastIndexOf("=") + 1) as ColumnTarget,
    ]),
  );
  return (header) => given.get(nameKey(header)) ?? (header.length < 100 ? targets.get(headerKey(header)) : undefined);
}

// Where a file that is imported more than once ranks. This follows Spring Boot's ConfigDataImporter.
import type { Document } from './formats/load.js';

/** A file that was read. */
export interface ReadFile {
  /** Its documents that count, in order, each with what it imports. */
  readonly documents: { readonly document: Document; readonly imports: FileGroup }[];
}

/** One mention of a file. `rank` is 0, or for a profile's file counts the active profiles from 1. */
export interface FileLink {
  readonly file: ReadFile;
  readonly rank: number;
}

/** The files that one list of locations leads to, those that win last. */
export type FileGroup = FileLink[];

/** The documents of a group and of its imports, with their ranks. Within a rank, those that win come last. */
export function inImportOrder(root: FileGroup): [Document, number][] {
  const places = new Map<ReadFile, FileLink>();

  // A file stays where it is first met. The search begins with what wins, and takes a list's files before their imports.
  function place(links: readonly FileLink[], withProfiles: boolean): void {
    const highestFirst = links.toReversed();
    for (const link of highestFirst) if (!places.has(link.file)) places.set(link.file, link);
    for (const link of highestFirst) {
      if (places.get(link.file) !== link) continue;
      for (const { document, imports } of link.file.documents.toReversed())
        if (withProfiles || document.profiles.length === 0) search(imports, withProfiles);
    }
  }

  function search(group: FileGroup, withProfiles: boolean): void {
    place(group.filter(isPlain), withProfiles);
    if (withProfiles) place(group.filter(isForProfile), true);
  }

  // The profile files of an import beat those of the file that imports it.
  function list(group: FileGroup, outerRank: number): [Document, number][] {
    // Under a profile's file they may share a rank with the plain ones, which they still beat.
    const [plain, own] = [group.filter(isPlain), group.filter(isForProfile)];
    return (outerRank === 0 ? [...own, ...plain] : [...plain, ...own])
      .filter((link) => places.get(link.file) === link)
      .flatMap((link) => {
        const rank = Math.max(link.rank, outerRank);
        return link.file.documents.flatMap(({ document, imports }) => [
          [document, rank] as [Document, number],
          ...list(imports, rank),
        ]);
      });
  }

  // Boot reads all that needs no profile first.
  search(root, false);
  search(root, true);
  return list(root, 0);
}

const isPlain = ({ rank }: FileLink): boolean => rank === 0;
const isForProfile = ({ rank }: FileLink): boolean => rank > 0;

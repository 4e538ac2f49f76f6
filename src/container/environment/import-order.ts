// Orders imported files by precedence, even if imported twice. This follows Spring Boot's ConfigDataImporter.
import type { Document } from './formats/load.js';

/** A file that was read. */
export interface ReadFile {
  /** The file's active documents, in order, each with the files that it imports. */
  readonly documents: { readonly document: Document; readonly imports: FileGroup }[];
}

/** One reference to a file. `rank` is 0 for a plain file, or else the 1-based position of its active profile. */
export interface FileLink {
  readonly file: ReadFile;
  readonly rank: number;
}

/** The files that one list of locations resolves to, lowest precedence first. */
export type FileGroup = FileLink[];

/** The documents of a group and its imports, with their ranks. Within a rank, lowest precedence comes first. */
export function inImportOrder(root: FileGroup): [Document, number][] {
  const places = new Map<ReadFile, FileLink>();

  // A file takes the position where it is first found. The search starts at the highest precedence,
  // and visits the files of a list before their imports.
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

  // An import's profile-specific files override those of the importing file.
  function list(group: FileGroup, outerRank: number): [Document, number][] {
    // Below a profile-specific file, profile and plain files may share a rank. The profile files must still win.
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

  // Spring Boot first reads everything that does not depend on a profile.
  search(root, false);
  search(root, true);
  return list(root, 0);
}

const isPlain = ({ rank }: FileLink): boolean => rank === 0;
const isForProfile = ({ rank }: FileLink): boolean => rank > 0;

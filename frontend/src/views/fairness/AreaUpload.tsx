import type { Study } from "../../api/client";
import { uploadAreas } from "../../api/questions";
import { areaSets } from "../../state/analysis/fairness";
import { MapFileButton } from "../../ui/MapFileButton";

export function AreaUpload({ study, onAdded }: { study: Study; onAdded: (id: string) => void }) {
  const upload = async (file: File, crs: string) => {
    const { id } = await uploadAreas(study.id, file, crs);
    areaSets.reload();
    onAdded(id);
  };
  return <MapFileButton label="Upload wards or other areas" onFile={upload} />;
}

import { Upload } from "lucide-preact";
import { useRef, useState } from "preact/hooks";
import { TextField } from "./Field";
import { Notice } from "./Notice";
import { useAction } from "./useAction";

interface Props {
  label: string;
  onFile: (file: File, crs: string) => Promise<void>;
}

/** Send a GIS file. It asks for the coordinate system only when the server could not tell. */
export function MapFileButton({ label, onFile }: Props) {
  const input = useRef<HTMLInputElement>(null);
  const [file, setFile] = useState<File>();
  const [crs, setCrs] = useState("");
  const sending = useAction(onFile);
  const choose = () => {
    const chosen = input.current?.files?.[0];
    if (!input.current || !chosen) return;
    // So that the same file, once corrected, can be chosen again.
    input.current.value = "";
    setFile(chosen);
    setCrs("");
    sending.run(chosen, "");
  };
  return (
    <div class="stack tight">
      <button
        type="button"
        class="button"
        aria-busy={sending.busy}
        onClick={() => input.current?.click()}
      >
        {sending.busy ? <span class="spinner" /> : <Upload size={15} />} {label}
      </button>
      <input ref={input} type="file" hidden onChange={choose} />
      <Notice tone="error">{sending.error}</Notice>
      {file && /coordinate|crs/i.test(sending.error ?? "") && (
        <>
          <TextField
            label="Coordinate system"
            placeholder="EPSG:27700"
            value={crs}
            onChange={setCrs}
          />
          <button type="button" class="button" onClick={() => sending.run(file, crs)}>
            Read the file again
          </button>
        </>
      )}
    </div>
  );
}

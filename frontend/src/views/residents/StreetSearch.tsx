import { Search } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Answer } from "../../ui/Answer";
import { chooseHome, foundStreets, sought } from "./state";

const PAUSE_MS = 250;

export function StreetSearch() {
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState("");
  const [isEntered, setEntered] = useState(false);
  const typed = text.trim();
  useEffect(() => {
    const timer = setTimeout(() => (sought.value = typed), typed ? PAUSE_MS : 0);
    return () => clearTimeout(timer);
  }, [typed]);
  const choose = ({ lon, lat }: { lon: number; lat: number }) => {
    chooseHome({ lng: lon, lat });
    setText("");
    input.current?.blur(); // which puts a phone's keyboard away
  };
  // Enter takes the first street, even if it is pressed before the list has come.
  const found = sought.value === typed ? foundStreets.data.value : undefined;
  useEffect(() => {
    if (!isEntered || !found) return;
    setEntered(false);
    if (found[0]) choose(found[0]);
  }, [isEntered, found]);
  return (
    <form
      class="street-search"
      role="search"
      onSubmit={(event) => {
        event.preventDefault();
        setEntered(Boolean(typed));
      }}
    >
      <Search size={18} />
      <input
        ref={input}
        type="search"
        aria-label="Find your street"
        placeholder="Find your street, or tap the map"
        autoComplete="off"
        enterKeyHint="search"
        maxLength={100}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <div aria-live="polite">
        {typed && sought.value && (
          <div class="found floating">
            <Answer to={foundStreets} doing="Looking" steady>
              {(streets) =>
                streets.length ? (
                  <ul class="list" aria-label="Streets found">
                    {streets.map((street) => (
                      <li key={`${street.name} ${street.lon} ${street.lat}`}>
                        <button type="button" class="entry" onClick={() => choose(street)}>
                          <span class="two-lines grow">
                            {street.name}
                            {street.near && <span class="hint">near {street.near}</span>}
                          </span>
                        </button>
                      </li>
                    ))}
                  </ul>
                ) : (
                  <p>No street here has that name. Try fewer letters, or tap the map.</p>
                )
              }
            </Answer>
          </div>
        )}
      </div>
    </form>
  );
}

import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Nanoseconds, Transfer } from '../../inspect/waveforms/model';
import { clamp } from '../common/clamp';
import { Icon, IconButton, Pending } from '../common/controls';
import { useLive } from '../common/live';
import { useKept } from '../common/page';

const keyOf = ({ port, start }: Transfer): string => `${port}-${start}`;

interface TransfersProps {
  onReveal: (transfer: Transfer) => void;
}

export function Transfers({ onReveal }: TransfersProps): VNode {
  const [isOpen, setIsOpen] = useKept('transfers', true);
  const heading = (
    <button class="heading" aria-expanded={isOpen} onClick={() => setIsOpen(!isOpen)}>
      <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} />
      Transfers
    </button>
  );
  return (
    <section class={`transfers ${isOpen ? 'open' : ''}`}>
      {isOpen ? <Log heading={heading} onReveal={onReveal} /> : <header>{heading}</header>}
    </section>
  );
}

function Log({ heading, onReveal }: TransfersProps & { heading: VNode }): VNode {
  const [port, setPort] = useKept('port', '');
  /** Where each page that the user has turned back to ends. With none, the log follows the present. */
  const [ends, setEnds] = useState<Nanoseconds[]>([]);
  const [selected, setSelected] = useState<string>();
  const { data, error } = useLive('fe310/transfers', {
    port: port || undefined,
    before: ends.at(-1),
  });
  const { rows = [], ports = [], hasEarlier = false } = data ?? {};
  const list = useRef<HTMLDivElement>(null);
  const isAtEnd = useRef(true);
  useLayoutEffect(() => {
    if (isAtEnd.current) list.current?.scrollTo(0, list.current.scrollHeight);
  }, [data]);

  const turnTo = (next: Nanoseconds[]): void => {
    isAtEnd.current = true;
    setEnds(next);
  };
  const select = (row: Transfer): void => {
    setSelected(keyOf(row));
    document.getElementById(keyOf(row))?.scrollIntoView({ block: 'nearest' });
    onReveal(row);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const found = rows.findIndex((row) => keyOf(row) === selected);
    const at = found < 0 ? rows.length : found;
    const target = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: rows.length }[event.key];
    if (target === undefined || rows.length === 0) return;
    select(rows[clamp(target, 0, rows.length - 1)]);
    event.preventDefault();
  };
  return (
    <>
      <header>
        {heading}
        <select
          aria-label="Port"
          value={port}
          onChange={(event) => {
            setPort(event.currentTarget.value);
            turnTo([]);
          }}
        >
          {[...new Set(['', port, ...ports])].map((name) => (
            <option value={name}>{name || 'All ports'}</option>
          ))}
        </select>
        <IconButton
          icon="arrow-up"
          label="Earlier Transfers"
          disabled={!hasEarlier}
          onClick={() => turnTo([...ends, rows[0].start])}
        />
        <IconButton
          icon="arrow-down"
          label="Later Transfers"
          disabled={ends.length === 0}
          onClick={() => turnTo(ends.slice(0, -1))}
        />
      </header>
      <Pending error={error} />
      {data && rows.length === 0 && (
        <p class="message">Nothing has gone over {port || 'a UART, SPI or I2C'} yet.</p>
      )}
      <div
        ref={list}
        class="list"
        role="listbox"
        tabIndex={0}
        aria-label="Transfers"
        aria-activedescendant={selected}
        onKeyDown={onKeyDown}
        onScroll={({ currentTarget: { scrollTop, clientHeight, scrollHeight } }) => {
          isAtEnd.current = scrollTop + clientHeight >= scrollHeight - 2;
        }}
      >
        {rows.map((row) => (
          <TransferRow
            key={keyOf(row)}
            row={row}
            isSelected={keyOf(row) === selected}
            onClick={() => select(row)}
          />
        ))}
      </div>
    </>
  );
}

interface TransferRowProps {
  row: Transfer;
  isSelected: boolean;
  onClick: () => void;
}

function TransferRow({ row, isSelected, onClick }: TransferRowProps): VNode {
  const { port, start, note, sent, received, count, isRefused } = row;
  const time = `${(start / 1e9).toFixed(6)} s`;
  const parts = [
    time,
    port,
    note,
    sent && `sent ${sent}`,
    received && `received ${received}`,
    count > 1 && `${count} times`,
  ];
  const label = parts.filter(Boolean).join(', ');
  const bytes = (kind: string, arrow: string, text: string): VNode | '' =>
    text && (
      <span class={`data ${kind}`}>
        <Icon name={arrow} />
        <span>{text}</span>
      </span>
    );
  return (
    <div
      id={keyOf(row)}
      class={isSelected ? 'active' : ''}
      role="option"
      aria-selected={isSelected}
      aria-label={label}
      title={label}
      onClick={onClick}
    >
      <span class="time">{time}</span>
      <span class="port">{port}</span>
      {count > 1 && <span class="badge">{count}×</span>}
      {note && <span class={isRefused ? 'note refused' : 'note'}>{note}</span>}
      <span class="payload">
        {bytes('sent', 'arrow-small-right', sent)}
        {bytes('received', 'arrow-small-left', received)}
      </span>
    </div>
  );
}

import assert from 'node:assert/strict';
import type { PartSpec } from '../../src/board/parts/catalogue';
import type { Drive } from '../../src/sim/net';
import { MICROSECOND } from '../../src/sim/time';
import { Bench, I2C, PRCI } from '../support/registers';

const [START, STOP, READ, WRITE, NACK] = [0x80, 0x40, 0x20, 0x10, 0x08];

/** Parts on a 16 MHz chip, with the test in the place of the firmware's I2C driver. */
export class PartBench extends Bench {
  constructor(...parts: PartSpec[]) {
    super({ parts });
    this.startI2c();
  }

  /** At 400 kHz, where a byte takes 22.5 us. */
  startI2c(): void {
    this.write(PRCI + 8, 0x70000);
    this.write(I2C, 7);
    this.write(I2C + 4, 0);
    this.write(I2C + 8, 0x80);
    this.route(0, 12, 13);
  }

  set(part: string, name: string, value: number): void {
    this.machine.apply({ kind: 'control', part, name, value });
  }

  drive(pin: number, drive: Drive): void {
    this.machine.apply({ kind: 'pin', pin, drive });
  }

  level(pin: number): string {
    return this.chip.gpio.nets[pin].level;
  }

  passMs(milliseconds: number): void {
    this.pass(BigInt(Math.round(1000 * milliseconds)) * MICROSECOND);
  }

  powerCycle(): void {
    this.machine.apply({ kind: 'power-cycle' });
    this.passMs(10);
  }

  picture(part: string) {
    const picture = this.machine.part(part)?.picture?.();
    assert.ok(picture);
    return picture;
  }

  /** Returns whether the byte was acknowledged. */
  command(command: number, byte = 0): boolean {
    this.write(I2C + 0x0c, byte);
    this.write(I2C + 0x10, command);
    return this.finishCommand();
  }

  finishCommand(): boolean {
    while (this.chip.i2c?.isBusy) this.passCycles(40);
    const status = this.read(I2C + 0x10);
    assert.equal(status & 0x20, 0, 'The master lost arbitration');
    return (status & 0x80) === 0;
  }

  /** Leaves the transfer open. */
  begin(address: number, bytes: number[]): boolean {
    return (
      this.command(START | WRITE, address << 1) && bytes.every((byte) => this.command(WRITE, byte))
    );
  }

  send(address: number, ...bytes: number[]): boolean {
    const isAcknowledged = this.begin(address, bytes);
    this.command(STOP);
    return isAcknowledged;
  }

  beginReading(address: number, request: number[]): void {
    if (request.length > 0) assert.ok(this.begin(address, request));
    assert.ok(this.command(START | WRITE, (address << 1) | 1));
  }

  /** Reads the rest of a transfer, and ends it. */
  receive(length: number): number[] {
    return Array.from({ length }, (_, index) => {
      this.command(index === length - 1 ? READ | NACK | STOP : READ);
      return this.read(I2C + 0x0c);
    });
  }

  ask(address: number, request: number[], length = 1): number[] {
    this.beginReading(address, request);
    return this.receive(length);
  }

  /** Signed 16-bit values, low byte first. */
  askWords(address: number, register: number, count: number): number[] {
    return [...new Int16Array(Uint8Array.from(this.ask(address, [register], 2 * count)).buffer)];
  }
}

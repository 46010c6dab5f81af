// SPDX-License-Identifier: GPL-2.0
//
// nodejs_master.js PATH read|write CLIENTS DEVICES TIMEOUT_MS PAUSE_MS SECONDS FIRST_VALUE
//
// Clients of modbus-serial in one process, each with an open of its own. It prints
// "ready" and starts a second later. A writer prints each value that it believes written.
//
// Without arguments it obeys the orders of ../clients/driver.h.
"use strict";

const { createInterface } = require("readline");
const { setTimeout: sleep } = require("timers/promises");
const ModbusRTU = require("modbus-serial");

// Beyond the registers of the test's other clients.
const FIRST_REGISTER = 50000;

const [path, job] = process.argv.slice(2);
const [clientCount, devices, timeoutMs, pauseMs, seconds, firstValue] =
	process.argv.slice(4).map(Number);
const tally = { right: 0, wrong: 0, failed: 0 };

async function read(client, index, round) {
	const start = FIRST_REGISTER + 512 * index + round % 256;
	const { data } = await client.readHoldingRegisters(start, 2);

	return data.every((value, i) => value === firstValue + start + i);
}

async function write(client, index, round) {
	await client.writeRegisters(FIRST_REGISTER + index, [round, round]);
	console.log(`written ${round}`);
	return true;
}

async function connect(client, port, timeout) {
	await client.connectRTUBuffered(port, { baudRate: 19200, parity: "even" });
	client.setTimeout(timeout);
}

async function poll(client, index) {
	const ask = { read, write }[job];
	const end = performance.now() + 1000 * seconds;

	for (let round = 0; performance.now() < end; round++) {
		client.setID(1 + round % devices);
		try {
			tally[await ask(client, index, round) ? "right" : "wrong"]++;
		} catch {
			tally.failed++;
		}
		await sleep(pauseMs);
	}
}

async function main() {
	const clients = Array.from({ length: clientCount }, () => new ModbusRTU());

	for (const client of clients)
		await connect(client, path, timeoutMs);
	console.log("ready");
	await sleep(1000);
	await Promise.all(clients.map(poll));
	console.log(`polls ${tally.right} ${tally.wrong} ${tally.failed}`);
	process.exit(0);
}

async function obey() {
	let client;
	const orders = {
		async open(port, timeout) {
			client = new ModbusRTU();
			// Without a listener, a port that is unplugged would end the process.
			client.on("error", error => console.error(`# ${error.message}`));
			await connect(client, port, Number(timeout));
		},
		async read(address, start, count) {
			client.setID(Number(address));
			return (await client.readHoldingRegisters(Number(start), Number(count))).data;
		},
		async close() {
			await new Promise(resolve => client.close(resolve));
		},
	};

	for await (const line of createInterface({ input: process.stdin })) {
		const [verb, ...words] = line.split(" ");

		try {
			console.log(["ok", ...await orders[verb](...words) ?? []].join(" "));
		} catch (error) {
			console.log(`failed ${error.message}`);
		}
	}
}

if (path)
	main();
else
	obey();

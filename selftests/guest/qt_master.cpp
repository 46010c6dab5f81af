// SPDX-License-Identifier: GPL-2.0
/*
 * qt_master PORT BAUD REQUESTS REGISTERS FIRST_VALUE: Qt's Modbus client reads
 * device 1, while an unrelated timer runs in the same event loop. Request n starts
 * at register n, which must hold FIRST_VALUE + n. It prints how the requests ended.
 *
 * Without arguments it obeys the orders of ../clients/driver.h.
 */
#include <cstdio>
#include <sys/mman.h>

#include <QCoreApplication>
#include <QModbusRtuSerialClient>
#include <QSerialPort>
#include <QTextStream>
#include <QTimer>
#include <QVariant>

namespace {

constexpr int DEVICE = 1;
constexpr int TIMEOUT_MS = 500;
constexpr int TICK_MS = 100;

enum Answer { RIGHT, WRONG, NONE, ANSWERS };

bool open_port(QModbusClient &client, const QString &path, int baud, int timeout_ms)
{
	client.setConnectionParameter(QModbusDevice::SerialPortNameParameter, path);
	client.setConnectionParameter(QModbusDevice::SerialBaudRateParameter, baud);
	client.setConnectionParameter(QModbusDevice::SerialParityParameter, QSerialPort::EvenParity);
	client.setTimeout(timeout_ms);
	client.setNumberOfRetries(0);
	return client.connectDevice();
}

/* Empty if the request fails. */
QList<quint16> read_registers(QModbusClient &client, int address, int start, int count)
{
	const QModbusDataUnit request(QModbusDataUnit::HoldingRegisters, start, count);
	const QScopedPointer<QModbusReply> reply(client.sendReadRequest(request, address));
	QEventLoop loop;

	if (!reply)
		return {};
	QObject::connect(reply.get(), &QModbusReply::finished, &loop, &QEventLoop::quit);
	loop.exec();
	if (reply->error() != QModbusDevice::NoError)
		return {};
	return reply->result().values();
}

Answer ask(QModbusClient &client, int start, int count, int first_value)
{
	const QList<quint16> values = read_registers(client, DEVICE, start, count);

	if (values.isEmpty())
		return NONE;
	if (values.size() != count)
		return WRONG;
	for (int i = 0; i < count; i++)
		if (values[i] != first_value + start + i)
			return WRONG;
	return RIGHT;
}

void obey(QModbusClient &client)
{
	QTextStream orders(stdin);
	QString line;

	/* Qt's loop spins on a tty that is hung up, until the program closes it. */
	QObject::connect(&client, &QModbusDevice::errorOccurred, [&client] {
		if (client.state() == QModbusDevice::ConnectedState)
			client.disconnectDevice();
	});
	while (orders.readLineInto(&line)) {
		const QStringList words = line.split(' ');
		QList<quint16> values;
		bool done = true;

		if (words[0] == "open") {
			done = open_port(client, words[1], QSerialPort::Baud19200, words[2].toInt());
		} else if (words[0] == "read") {
			values = read_registers(client, words[1].toInt(), words[2].toInt(),
						words[3].toInt());
			done = !values.isEmpty();
		} else {
			client.disconnectDevice();
		}
		printf("%s", done ? "ok" : "failed");
		for (const quint16 value : values)
			printf(" %u", value);
		printf("\n");
		fflush(stdout);
	}
}

}

int main(int argc, char **argv)
{
	const QCoreApplication application(argc, argv);
	const QStringList arguments = QCoreApplication::arguments();
	QModbusRtuSerialClient client;
	int answers[ANSWERS] = {};
	QTimer unrelated;

	if (arguments.size() != 1 && arguments.size() != 6) {
		fputs("usage: qt_master [PORT BAUD REQUESTS REGISTERS FIRST_VALUE]\n", stderr);
		return 2;
	}
	/* The guest's clock leaps while a page comes from the host, so all come now. */
	if (mlockall(MCL_CURRENT)) {
		perror("mlockall");
		return 1;
	}

	unrelated.start(TICK_MS);
	if (arguments.size() == 1) {
		obey(client);
		return 0;
	}
	if (!open_port(client, arguments[1], arguments[2].toInt(), TIMEOUT_MS)) {
		fprintf(stderr, "%s: %s\n", argv[1], qPrintable(client.errorString()));
		return 1;
	}
	for (int start = 0; start < arguments[3].toInt(); start++)
		answers[ask(client, start, arguments[4].toInt(), arguments[5].toInt())]++;
	printf("right: %d\nwrong: %d\nnone: %d\n", answers[RIGHT], answers[WRONG], answers[NONE]);
	return 0;
}

// SPDX-License-Identifier: GPL-2.0
/*
 * qt_master PORT BAUD REQUESTS REGISTERS FIRST_VALUE: Qt's Modbus client reads
 * device 1, while an unrelated timer runs in the same event loop. Request n starts
 * at register n, which must hold FIRST_VALUE + n. It prints how the requests ended.
 */
#include <cstdio>
#include <sys/mman.h>

#include <QCoreApplication>
#include <QModbusRtuSerialClient>
#include <QSerialPort>
#include <QTimer>
#include <QVariant>

namespace {

constexpr int DEVICE = 1;
constexpr int TIMEOUT_MS = 500;
constexpr int TICK_MS = 100;

enum Answer { RIGHT, WRONG, NONE, ANSWERS };

Answer ask(QModbusClient &client, int start, int count, int first_value)
{
	const QModbusDataUnit request(QModbusDataUnit::HoldingRegisters, start, count);
	const QScopedPointer<QModbusReply> reply(client.sendReadRequest(request, DEVICE));
	QEventLoop loop;

	if (!reply)
		return NONE;
	QObject::connect(reply.get(), &QModbusReply::finished, &loop, &QEventLoop::quit);
	loop.exec();
	if (reply->error() != QModbusDevice::NoError)
		return NONE;

	const QList<quint16> values = reply->result().values();

	if (values.size() != count)
		return WRONG;
	for (int i = 0; i < count; i++)
		if (values[i] != first_value + start + i)
			return WRONG;
	return RIGHT;
}

}

int main(int argc, char **argv)
{
	const QCoreApplication application(argc, argv);
	const QStringList arguments = QCoreApplication::arguments();
	QModbusRtuSerialClient client;
	int answers[ANSWERS] = {};
	QTimer unrelated;

	if (arguments.size() != 6) {
		fputs("usage: qt_master PORT BAUD REQUESTS REGISTERS FIRST_VALUE\n", stderr);
		return 2;
	}
	/* The guest's clock leaps while a page comes from the host, so all come now. */
	if (mlockall(MCL_CURRENT)) {
		perror("mlockall");
		return 1;
	}

	client.setConnectionParameter(QModbusDevice::SerialPortNameParameter, arguments[1]);
	client.setConnectionParameter(QModbusDevice::SerialBaudRateParameter, arguments[2].toInt());
	client.setConnectionParameter(QModbusDevice::SerialParityParameter, QSerialPort::EvenParity);
	client.setTimeout(TIMEOUT_MS);
	client.setNumberOfRetries(0);
	if (!client.connectDevice()) {
		fprintf(stderr, "%s: %s\n", argv[1], qPrintable(client.errorString()));
		return 1;
	}

	unrelated.start(TICK_MS);
	for (int start = 0; start < arguments[3].toInt(); start++)
		answers[ask(client, start, arguments[4].toInt(), arguments[5].toInt())]++;
	printf("right: %d\nwrong: %d\nnone: %d\n", answers[RIGHT], answers[WRONG], answers[NONE]);
	return 0;
}

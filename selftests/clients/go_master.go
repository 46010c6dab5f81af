// SPDX-License-Identifier: GPL-2.0

// go_master obeys the orders of driver.h with goburrow/modbus.
package main

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/goburrow/modbus"
)

var port *modbus.RTUClientHandler

func open(arguments string) error {
	var path string
	var timeoutMs int

	if _, err := fmt.Sscan(arguments, &path, &timeoutMs); err != nil {
		return err
	}
	port = modbus.NewRTUClientHandler(path)
	port.BaudRate = 19200
	port.Parity = "E"
	port.Timeout = time.Duration(timeoutMs) * time.Millisecond
	return port.Connect()
}

func read(arguments string) ([]byte, error) {
	var start, count uint16

	if _, err := fmt.Sscan(arguments, &port.SlaveId, &start, &count); err != nil {
		return nil, err
	}
	return modbus.NewClient(port).ReadHoldingRegisters(start, count)
}

func obey(order string) ([]byte, error) {
	verb, arguments, _ := strings.Cut(order, " ")

	switch verb {
	case "open":
		return nil, open(arguments)
	case "read":
		return read(arguments)
	default:
		return nil, port.Close()
	}
}

func main() {
	for orders := bufio.NewScanner(os.Stdin); orders.Scan(); {
		data, err := obey(orders.Text())
		if err != nil {
			fmt.Println("failed", err)
			continue
		}
		answer := "ok"
		for ; len(data) >= 2; data = data[2:] {
			answer += fmt.Sprint(" ", binary.BigEndian.Uint16(data))
		}
		fmt.Println(answer)
	}
}

package program

import (
	"os/exec"
	"strconv"
	"syscall"
)

// endChildrenToo has a cancellation end the program's whole tree. In a group of its
// own the program gets no Ctrl-C, which would make its trial look failed.
func endChildrenToo(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
	cmd.Cancel = func() error { return exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(cmd.Process.Pid)).Run() }
}

//go:build unix

package program

import (
	"os/exec"
	"syscall"
)

// endChildrenToo gives the program a process group, and has a cancellation kill all of it.
func endChildrenToo(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}

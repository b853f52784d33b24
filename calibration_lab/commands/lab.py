"""Commands that work on the lab's data."""

from __future__ import annotations

from argparse import Namespace

from calibration_lab import database
from calibration_lab.backup import reading, writing
from calibration_lab.cli import Output
from calibration_lab.demo import story
from certificates import integrity
from certificates.rendering import pdf
from common.text import Text, say


def demo(arguments: Namespace) -> Output:
    pdf.engine()
    database.migrate()
    summary = story.fill_or_recall()
    lines: list[object] = [
        Text("演示实验室已就绪。登录账户：", "The demo lab is ready. Its logins:"),
        Text("  角色       用户名      密码", "  Role       Username    Password"),
    ]
    lines += [
        f"  {user['role']:<11}{user['username']:<12}{user['password']}  {user['customer'] or ''}".rstrip()
        for user in summary["users"]
    ]
    lines.append(say("已签发 {n} 份证书。", "{n} certificates are issued.", n=len(summary["certificates"])))
    return Output(summary, lines)


def verify(arguments: Namespace) -> Output:
    database.require_current()
    found = integrity.verify()
    clean = Text("文件、快照、审计链和触发器均完好。", "Documents, snapshots, audit chain and triggers are intact.")
    return Output({"ok": not found, "problems": [str(text) for text in found]}, found or [clean], bool(found))


def backup(arguments: Namespace) -> Output:
    database.require_current()
    manifest = writing.back_up(arguments.file)
    done = say(
        "已备份到 {file}（{n} 个文件）。",
        "Backed up to {file} ({n} files).",
        file=arguments.file,
        n=len(manifest.checksums),
    )
    return Output({"file": str(arguments.file), "files": len(manifest.checksums), "rows": manifest.rows}, [done])


def restore(arguments: Namespace) -> Output:
    manifest = reading.restore(arguments.file)
    done = say("已恢复 {at} 的备份。", "Restored the backup of {at}.", at=manifest.created)
    return Output({"file": str(arguments.file), "files": len(manifest.checksums), "rows": manifest.rows}, [done])

"""The twin of bank.cell on SQLite in memory, with a transaction for each message."""

import sqlite3
import sys


def transfer(db: sqlite3.Connection, source: int, target: int, amount: int) -> bool:
    db.execute("begin")
    if db.execute("select balance from account where id = ?", (source,)).fetchone()[0] < amount:
        db.execute("rollback")
        return False
    db.execute("update account set balance = balance - ? where id = ?", (amount, source))
    db.execute("update account set balance = balance + ? where id = ?", (amount, target))
    db.execute("commit")
    return True


def main() -> None:
    job, accounts, times = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    db = sqlite3.connect(":memory:", isolation_level=None)
    db.execute("create table account (id integer primary key, branch integer not null, balance integer not null)")
    for account in range(accounts):
        db.execute("insert into account values (?, ?, 100)", (account, account // 4))
    checksum = 0
    if job == "transfer":
        for i in range(times):
            source = i * 7919 % accounts
            checksum += transfer(db, source, (source + 1 + i % 97) % accounts, i % 120)
    if job == "search":
        db.execute("create index by_branch on account (branch)")
        for i in range(times):
            for (balance,) in db.execute("select balance from account where branch = ?", (i * 7919 % accounts // 4,)):
                checksum += balance
    print(checksum)


if __name__ == "__main__":
    main()

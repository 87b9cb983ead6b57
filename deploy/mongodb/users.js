// For mongosh: makes the replica set, and gives each service a user for its own database alone. It can run again.
const { env } = process;
const admin = connect(
  `mongodb://operator:${env.MONGODB_PASSWORD_OPERATOR}@${env.MONGODB_MEMBER}/admin?directConnection=true`,
);
if (!admin.runCommand({ hello: 1 }).setName) {
  admin.runCommand({ replSetInitiate: { _id: "lacewing", members: [{ _id: 0, host: env.MONGODB_MEMBER }] } });
}
while (!admin.runCommand({ hello: 1 }).isWritablePrimary) sleep(500);

for (const service of ["auth", "bugs", "notifications", "reports"]) {
  const command = admin.runCommand({ usersInfo: service }).users.length > 0 ? "updateUser" : "createUser";
  const roles = [{ role: "readWrite", db: `lacewing_${service}` }];
  admin.runCommand({ [command]: service, pwd: env[`MONGODB_PASSWORD_${service.toUpperCase()}`], roles });
}

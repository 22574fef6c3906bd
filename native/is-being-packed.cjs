// Succeeds while npm prepares a git URL. It installs the clone only to pack it, and then installs the package again,
// so compiling the addon the first time would be in vain.
process.exitCode = process.env._PACOTE_NO_PREPARE_ ? 0 : 1;

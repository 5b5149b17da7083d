int spawn_three(void);

int main(void) { return spawn_three(); }

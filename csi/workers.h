/* Keeps the Cilk runtime to one worker, and its own memory out of the count. */
#ifndef CILKMEM_CSI_WORKERS_H
#define CILKMEM_CSI_WORKERS_H

/* Takes effect only before the workers start. Later calls do nothing. */
void csi_force_one_worker(void);

/* Called when a thread first runs Cilk code. */
void csi_admit_thread(void);

#endif

/* With one worker a reducer is just its leftmost view. The translator knows this alias, and makes
 * a program that uses any template defined through it report that it has reducers. */
#ifndef CILKMEM_DETAIL_VIEW_H
#define CILKMEM_DETAIL_VIEW_H

template <class T> using cilkmem_view = T;

#endif

from latepower._cli import main

# A worker process of the audit may import this module too.
if __name__ == "__main__":
    main()
